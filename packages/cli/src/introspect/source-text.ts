import { types } from 'node:util';
import { sql } from '@holloway/core';
import { isPlainObject } from '@holloway/core/internal';

const LINE_WIDTH = 100;

/** Code that stands for a value, such as `() => Post`. */
export class Code {
  constructor(
    readonly text: string,
    /** What the code gives, where a trial of the entities needs that. */
    readonly value?: unknown,
  ) {}
}

/** An ``sql`…` `` expression. */
export class SqlText extends Code {
  constructor(source: string) {
    super(sqlLiteral(source), sql.raw(source));
  }
}

const SHORT_ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Line breaks, and whatever an editor would hide or reorder, are written as escapes. */
function escapeHidden(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu,
    (character) => SHORT_ESCAPES[character] ?? `\\u{${character.codePointAt(0)?.toString(16)}}`,
  );
}

export function stringLiteral(text: string): string {
  const quote = text.includes("'") && !text.includes('"') ? '"' : "'";
  return `${quote}${escapeHidden(text.replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`))}${quote}`;
}

/** Tags read escapes in different ways, so text that would need one goes through `sql.raw`. */
function sqlLiteral(text: string): string {
  const plain = escapeHidden(text) === text && !/[`\\]|\$\{/.test(text);
  return plain ? `sql\`${text}\`` : `sql.raw(${stringLiteral(text)})`;
}

export function docComment(paragraphs: readonly string[], indent: string): string[] {
  const lines = paragraphs
    .flatMap((paragraph) => paragraph.split(/\r\n|\n/))
    // `@` could start a directive for the compiler, such as @ts-expect-error or @internal.
    .map((line) =>
      escapeHidden(line)
        .replaceAll('*/', '*\\/')
        .replace(/@(?=ts-|internal|jsx)/gi, '@ '),
    );
  if (lines.length <= 1) return lines.map((line) => `${indent}/** ${line} */`);
  return [`${indent}/**`, ...lines.map((line) => `${indent} * ${line}`.trimEnd()), `${indent} */`];
}

/** A value as source code: on one line if that fits after `taken` characters, else a member to a line. */
export function literal(value: unknown, indent = '', taken = indent.length): string {
  const members = membersOf(value);
  if (!members) return scalarLiteral(value);
  const flat = flatLiteral(value);
  if (taken + flat.length <= LINE_WIDTH || members.length === 0) return flat;
  const inner = `${indent}  `;
  const lines = members.map(
    ([label, member]) => `${inner}${label}${literal(member, inner, inner.length + label.length + 1)},\n`,
  );
  return Array.isArray(value) ? `[\n${lines.join('')}${indent}]` : `{\n${lines.join('')}${indent}}`;
}

/** What the literal of a value gives when it runs. */
export function evaluated(value: unknown): unknown {
  if (value instanceof Code) return value.value;
  if (Array.isArray(value)) return value.map(evaluated);
  if (!isPlainObject(value)) return value;
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(members.map(([key, member]) => [key, evaluated(member)]));
}

/** All the code inside a value. */
export function codeIn(value: unknown): Code[] {
  return value instanceof Code ? [value] : (membersOf(value) ?? []).flatMap(([, member]) => codeIn(member));
}

function flatLiteral(value: unknown): string {
  const members = membersOf(value);
  if (!members) return scalarLiteral(value);
  const list = members.map(([label, member]) => label + flatLiteral(member)).join(', ');
  if (Array.isArray(value)) return `[${list}]`;
  return list ? `{ ${list} }` : '{}';
}

function membersOf(value: unknown): (readonly [label: string, value: unknown])[] | undefined {
  if (Array.isArray(value)) return value.map((item) => ['', item]);
  if (typeof value !== 'object' || value === null) return undefined;
  if (value instanceof Code || types.isDate(value) || Buffer.isBuffer(value)) return undefined;
  return Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(([key, member]) => [`${keyLiteral(key)}: `, member]);
}

function keyLiteral(key: string): string {
  if (key === '__proto__') return "['__proto__']";
  return /^[a-z_$][\w$]*$/i.test(key) ? key : stringLiteral(key);
}

function scalarLiteral(value: unknown): string {
  if (value instanceof Code) return value.text;
  if (typeof value === 'string') return stringLiteral(value);
  if (typeof value === 'bigint') return `BigInt('${value}')`;
  if (types.isDate(value)) return `new Date('${value.toISOString()}')`;
  if (Buffer.isBuffer(value)) return `Buffer.from('${value.toString('hex')}', 'hex')`;
  return String(value);
}

import { type Codec, expected, type Raw, ValueProblem, type ValueSpec } from './codec';

// With the `u` flag a surrogate range matches only halves that have no partner.
const LONE_SURROGATE = /[\uD800-\uDFFF]/u;
const NUL_OR_SURROGATE = /[\0\uD800-\uDFFF]/;
const UUID = /^[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i;

/** Refuses the text that some database would reject or alter, so that all three behave alike. */
export function checkText(value: unknown): string {
  if (typeof value !== 'string') throw expected('a string', value);
  if (NUL_OR_SURROGATE.test(value)) {
    if (value.includes('\0')) throw new ValueProblem("text cannot hold a NUL character; use a 'blob' field");
    if (LONE_SURROGATE.test(value)) throw new ValueProblem('text cannot hold half of a surrogate pair');
  }
  return value;
}

function readText(raw: Raw): string {
  if (typeof raw === 'string') return raw;
  // SQLite turns numeric-looking text into numbers in columns that are not declared as text.
  if (typeof raw === 'number' || typeof raw === 'bigint') return String(raw);
  throw expected('text', raw);
}

/** A regular expression would take quadratic time over a long run that is not at the end. */
export function withoutTrailing(character: string, text: string): string {
  let end = text.length;
  while (text[end - 1] === character) end--;
  return text.slice(0, end);
}

export function textCodec({ length, fixed }: ValueSpec): Codec {
  return {
    kind: 'text',
    unchangedWhen: fixed ? undefined : 'string',
    encode(value) {
      const text = checkText(value);
      if (
        length !== undefined &&
        text.length > length &&
        (text.length > 2 * length || [...text].length > length)
      ) {
        throw new ValueProblem(
          `the text is longer than ${length} characters; raise \`length\` or use a 'text' field`,
        );
      }
      if (fixed && text.endsWith(' '))
        throw new ValueProblem('a fixed-length column drops trailing spaces; trim them');
      return text;
    },
    operand: checkText,
    decode: fixed ? (raw) => withoutTrailing(' ', readText(raw)) : readText,
    rebind: readText,
    key: readText,
  };
}

export function enumCodec({ values = [] }: ValueSpec): Codec {
  const allowed = new Set<unknown>(values);
  const check = (value: unknown): string => {
    if (allowed.has(value)) return value as string;
    throw new ValueProblem(`expected one of ${values.map((name) => JSON.stringify(name)).join(', ')}`);
  };
  // MySQL sends an enum of the binary character set as bytes.
  const read = (raw: Raw): string => (Buffer.isBuffer(raw) ? raw.toString() : readText(raw));
  const decode = (raw: Raw): string => check(Buffer.isBuffer(raw) ? read(raw) : raw);
  return { kind: 'enum', encode: check, operand: check, decode, rebind: read, key: read };
}

function checkUuid(value: unknown): string {
  if (typeof value !== 'string') throw expected('a UUID string', value);
  if (!UUID.test(value))
    throw new ValueProblem('expected a UUID such as 123e4567-e89b-12d3-a456-426614174000');
  return value.toLowerCase();
}

export const uuidCodec: Codec = {
  kind: 'uuid',
  encode: checkUuid,
  operand: checkUuid,
  decode: checkUuid,
  rebind: readText,
  key: (raw) => readText(raw).toLowerCase(),
};

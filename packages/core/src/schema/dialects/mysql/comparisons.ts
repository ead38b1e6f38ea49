import type { TableName } from '../../../adapter/dialects/dialect';
import type { Scalar } from '../../../fields/codec';
import type { Comparisons } from '../schema-dialect';
import { mentions } from '../../model/mentions';
import type { SchemaSession } from '../../session';
import { splitType } from '../../ddl/syntax';
import { showColumns, shownDefault } from './show-create';
import { NAME_OR_STRING, STRING, syntax } from './syntax';
import { types } from './types';

interface Shown {
  readonly Field: string;
  readonly Type: string;
}

const PROBE = { name: 'holloway_probe', schema: undefined };
const FOUR_BYTE_CHARACTERS = /[\u{10000}-\u{10FFFF}]/gu;

/** Makes columns in a temporary table, to see how the server reports them. A server may insist on a key. */
async function probe<Result>(
  session: SchemaSession,
  definitions: string,
  read: () => Promise<Result>,
  source = '',
): Promise<Result | undefined> {
  const create = `create temporary table ${PROBE.name} (holloway_key tinyint primary key default 0, ${definitions}) default charset = utf8mb4 ${source}`;
  if (!(await session.attempt(create))) return undefined;
  try {
    return await read();
  } finally {
    await session.tidy(`drop temporary table ${PROBE.name}`);
  }
}

/** Each string is marked with the encoding of the client that wrote it, which says nothing about its value. */
async function defaultIn(
  session: SchemaSession,
  table: TableName,
  column: string,
): Promise<string | undefined> {
  const shown = shownDefault((await showColumns(session, table))(column));
  return shown?.replace(new RegExp(`(?:\\b_[a-z0-9]+)?(${STRING.source})`, 'gs'), '$1');
}

/** A fixed length is filled with zero bytes. */
function bytesIn(type: string, value: Scalar): Buffer {
  const bytes = Buffer.isBuffer(value) ? value : Buffer.from(String(value));
  const { name, sizes } = splitType(type);
  return name === 'binary' ? Buffer.concat([bytes], Math.max(sizes[0], bytes.length)) : bytes;
}

const probed: Comparisons = {
  async sameType(session, existing, type) {
    const shown = await probe(session, `probed ${type}`, () =>
      session.run<Shown>(`show columns from ${PROBE.name}`),
    );
    return shown !== undefined && types.normalize(shown[1].Type) === existing.type;
  },
  async sameDefault(session, table, existing, sql) {
    // The server shows what it cannot print as question marks, so it would find different defaults equal.
    const [before, after] = [existing.default ?? '', sql].map(types.readLiteral);
    if (before !== undefined && after !== undefined && /binary|blob/.test(existing.type))
      return bytesIn(existing.type, before).equals(bytesIn(existing.type, after));
    const unprintable = (text = ''): string | undefined => text.match(FOUR_BYTE_CHARACTERS)?.join('');
    // MariaDB's catalog has such question marks in an expression, which therefore cannot be told apart.
    const known = before !== undefined || !existing.default?.includes('?');
    if (known && unprintable(existing.default) !== unprintable(sql)) return false;

    const columns = await session.run<Shown>(`show columns from ${syntax.table(table)}`);
    // An expression may name the table's other columns.
    const named = columns.filter(({ Field }) => Field !== existing.name && sql.includes(Field));
    const others = named.map(({ Field, Type }) => `${syntax.id(Field)} ${Type}, `).join('');
    const probed = await probe(
      session,
      `${others}${syntax.id(existing.name)} ${existing.type} default ${sql}`,
      () => defaultIn(session, PROBE, existing.name),
    );
    return probed !== undefined && probed === (await defaultIn(session, table, existing.name));
  },
  async sameCondition(session, table, existing, sql) {
    const checks = [existing, sql].map(
      (text, at) => `constraint holloway_probe_${at} check ((${text}) is null)`,
    );
    const rows = await probe(
      session,
      checks.join(', '),
      () => session.run<{ 'Create Table': string }>(`show create table ${PROBE.name}`),
      `select * from ${syntax.table(table)} limit 0`,
    );
    const printed = [...(rows?.[0]['Create Table'] ?? '').matchAll(/`holloway_probe_\d` (.*?),?$/gm)];
    // MySQL prints a column's name in the case that it was written in.
    const [first, second] = printed.map(([, text]) =>
      text.replace(NAME_OR_STRING, (token) => (token.startsWith('`') ? token.toLowerCase() : token)),
    );
    return printed.length === 2 && first === second;
  },
};

export const comparisons: Comparisons = {
  ...probed,
  /** Tables mostly repeat a few types and defaults, and each spelling is probed once. */
  together(_session, work) {
    const answers = new Map<string, Promise<boolean>>();
    const once = (question: unknown[], ask: () => Promise<boolean>): Promise<boolean> => {
      const key = JSON.stringify(question);
      if (!answers.has(key)) answers.set(key, ask());
      return answers.get(key) as Promise<boolean>;
    };
    return work({
      sameType: (session, existing, type) =>
        once([existing.type, type], () => probed.sameType(session, existing, type)),
      sameDefault: (session, table, existing, sql) =>
        once([existing.type, existing.default, sql], () => probed.sameDefault(session, table, existing, sql)),
      sameCondition: (session, table, existing, sql) => {
        // A probe fails on a table that lacks a column, so only tables that have the same ones share an answer.
        const named = table.columns.filter(({ name }) => mentions(sql, name));
        return once([named.map(({ name }) => name), existing, sql], () =>
          probed.sameCondition(session, table, existing, sql),
        );
      },
    });
  },
};

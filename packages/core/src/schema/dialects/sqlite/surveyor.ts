import type { BuiltInSpec } from '../../../fields/codec';
import type { Finding, Surveyor } from '../../adoption/survey';
import type { Table } from '../../model/table';
import { clausesOf, parseTable } from './table-source';
import { alike, tokenize } from './tokens';

/** Names that suggest a time or a size, which outgrow 32 bits. */
const MAY_BE_LARGE =
  /(?:_at|[a-z]At|[_a-z]M[sS]|_ms|[tT]ime|[tT]imestamp|[dD]ate|[mM]illis|[bB]ytes|[sS]ize)$/;

function findingsOf(table: Table): Finding[] {
  if (table.source === undefined) return [];
  const source = parseTable(table.source);
  const findings: Finding[] = [];
  if (source.options) findings.push({ kind: 'clause', table, detail: source.options.toLowerCase() });
  const clauses = clausesOf(source);
  const has = (text: string, word: string): boolean =>
    tokenize(text).some((token) => alike(token.text, word));
  for (const { columns, text } of clauses) {
    if (has(text, 'conflict')) findings.push({ kind: 'clause', table, columns, detail: 'on conflict' });
  }
  const rowid = table.columns.find(({ autoIncrement }) => autoIncrement);
  if (rowid && !clauses.some(({ kind, text }) => kind === 'primary' && /\bautoincrement\b/i.test(text)))
    findings.push({ kind: 'counter', table, name: rowid.name });
  return findings;
}

/** Numbers sort before text, and text before bytes, so the extremes show each kind of value that is there. */
function oddValues(value: string, { type, length, scale }: BuiltInSpec): string[] {
  const where = (condition: string): string => `max(case when ${condition} then ${value} end)`;
  // Long text and bytes tell no more than their start.
  const cut = (sql: string): string =>
    `case when typeof(${sql}) in ('text', 'blob') then substr(${sql}, 1, ${(length ?? 99) + 1}) else ${sql} end`;
  if (type === 'json') return [cut(where(`typeof(${value}) = 'blob' or not json_valid(${value})`))];
  return [
    `min(${value})`,
    `max(${value})`,
    where(`typeof(${value}) = 'real'`),
    ...(length === undefined ? [] : [where(`length(${value}) > ${length}`)]),
    ...(scale === undefined ? [] : [where(`round(${value}, ${scale}) <> ${value} + 0`)]),
    ...(type.startsWith('date') || type === 'time' ? [where(`julianday(${value}) is null`)] : []),
  ].map(cut);
}

export const surveyor: Surveyor = {
  survey: (_session, _schemas, tables) => Promise.resolve({ findings: tables.flatMap(findingsOf) }),
  // Every integer column holds 64 bits, and only a field with a `columnType` leaves the range to the database.
  refine: (spec, { name, type, limit }) =>
    spec.type === 'integer' && !limit && MAY_BE_LARGE.test(name) ? { ...spec, columnType: type } : spec,
  oddValues,
};

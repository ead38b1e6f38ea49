import { SchemaError } from '../../errors';
import { quote } from '../../support/messages';
import { mentions, namePattern } from '../model/mentions';
import { ofKind, type Operation } from '../model/operation';
import { type Routine, type Table, tableKey, tableLabel } from '../model/table';
import type { DiffContext } from './context';

/** A server renames a table or a column without a word, though a trigger or a view then fails each time it runs. */
export async function checkRenames(
  { dialect, session }: DiffContext,
  schemas: readonly string[],
  operations: readonly Operation[],
): Promise<void> {
  const renames = ofKind(operations, 'renameTable', 'renameColumn');
  if (renames.length === 0) return;
  const routines = await dialect.routinesOf(session, schemas);
  for (const rename of renames) {
    const { table } = rename;
    const column = rename.kind === 'renameColumn' ? rename.from.name : undefined;
    const broken = routines.filter((routine) =>
      column === undefined ? namesTable(routine, table) : namesColumn(routine, table, column),
    );
    if (broken.length === 0) continue;
    const subject = column === undefined ? tableLabel(table) : `${tableLabel(table)}.${column}`;
    const list = broken.map(({ kind, name }) => `the ${kind} ${quote(name)}`).join(' and ');
    throw new SchemaError(
      `Nothing was changed: renaming ${subject} would break ${list}, whose SQL has that name. Write a migration that renames it and replaces that SQL.`,
    );
  }
}

function namesTable({ source = '' }: Routine, { name }: Table): boolean {
  return new RegExp(
    `(?:\\b(?:from|join|into|update|table|only|using|truncate)\\b[\\s(']*|[.,]\\s*)${namePattern(name)}`,
    'iu',
  ).test(source);
}

function namesColumn(routine: Routine, table: Table, column: string): boolean {
  const { source = '' } = routine;
  const has = (pattern: string): boolean => new RegExp(pattern, 'iu').test(source);
  const of = (owner: string): string => `${namePattern(owner)}\\s*\\.\\s*${namePattern(column)}`;
  if (routine.kind === 'view') {
    // A view is kept with each column after its table or that table's alias.
    const aliases = [...source.matchAll(new RegExp(`${namePattern(table.name)} \`([^\`]+)\``, 'giu'))];
    return [table.name, ...aliases.map(([, alias]) => alias)].some((owner) => has(of(owner)));
  }
  const isOwn = routine.table !== undefined && tableKey(routine.table) === tableKey(table);
  // A trigger's function may be given the column's name as an argument.
  if (isOwn && (has(of('new')) || has(of('old')) || has(`'${namePattern(column)}'`))) return true;
  return (
    namesTable(routine, table) &&
    mentions(source.replace(/\b(?:new|old)["`]?\s*\.\s*["`]?[\w$]+/gi, ''), column)
  );
}

import { words } from '../../ddl/syntax';
import { markOf } from '../../model/marks';
import type { Table, TableCheck, TableIndex } from '../../model/table';
import { syntax } from './syntax';

export function createIndex(table: Table, index: TableIndex): string[] {
  if (index.constraint)
    return [`${syntax.alter(table)} add constraint ${syntax.id(index.name)} ${index.source}`];
  const parts = index.columns.map((part) => {
    if (index.fullText) return `to_tsvector('simple', ${syntax.indexPart(part)})`;
    const mayBeNull = table.columns.some(({ name, nullable }) => name === part.column && nullable);
    // Queries sort NULL as the smallest value, and an index serves only its own order.
    const nulls = part.descending ? 'nulls last' : 'nulls first';
    return words(syntax.indexPart(part), mayBeNull && index.using === undefined && nulls);
  });
  const create = words(
    index.unique ? 'create unique index' : 'create index',
    `${syntax.id(index.name)} on ${syntax.table(table)}`,
    index.fullText && 'using gin',
    index.using !== undefined && `using ${syntax.id(index.using)}`,
    `(${parts.join(', ')})`,
    index.include && `include ${syntax.ids(index.include)}`,
    index.where !== undefined && `where ${index.where}`,
  );
  const mark = `comment on index ${syntax.table({ schema: table.schema, name: index.name })} is '${markOf(index)}'`;
  return [index.source ?? create, ...(index.owned ? [mark] : [])];
}

export function dropIndex(table: Table, { name, constraint }: TableIndex): string[] {
  return [
    constraint ? dropConstraint(table, name) : `drop index ${syntax.table({ schema: table.schema, name })}`,
  ];
}

export function addCheck(table: Table, check: TableCheck): string[] {
  const name = syntax.id(check.name);
  const mark = `comment on constraint ${name} on ${syntax.table(table)} is '${markOf(check)}'`;
  return [
    `${syntax.alter(table)} add constraint ${name} ${check.source ?? `check (${check.expression})`}`,
    ...(check.owned ? [mark] : []),
  ];
}

export function dropConstraint(table: Table, name: string): string {
  return `${syntax.alter(table)} drop constraint ${syntax.id(name)}`;
}

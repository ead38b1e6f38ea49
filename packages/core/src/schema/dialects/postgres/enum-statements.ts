import type { InPlaceStatements } from '../../ddl/write-in-place';
import { indexUses, mentions } from '../../model/mentions';
import type { EnumChange } from '../../model/operation';
import { type EnumType, type Table, type TableColumn, tableKey } from '../../model/table';
import { addCheck, createIndex, dropConstraint, dropIndex } from './constraint-statements';
import { syntax } from './syntax';
import { types } from './types';

const FORMER = 'holloway_former_enum';

function create(type: EnumType): string[] {
  return [`create type ${syntax.table(type)} as enum (${type.values.map(syntax.text).join(', ')})`];
}

function addValues({ before, after }: EnumChange): string[] {
  return after.values.flatMap((value, position) => {
    if (before.values.includes(value)) return [];
    const next = after.values.slice(position).find((later) => before.values.includes(later));
    const place = next === undefined ? '' : ` before ${syntax.text(next)}`;
    return `alter type ${syntax.table(after)} add value ${syntax.text(value)}${place}`;
  });
}

/** PostgreSQL can neither remove a value nor use a new one before a commit, so the columns move to a new type. */
function replace({ after: type, users }: EnumChange): string[] {
  const moves = users.map((table) => moveColumns(table, type));
  return [
    ...moves.flatMap(({ before }) => before),
    `alter type ${syntax.table(type)} rename to ${FORMER}`,
    ...create(type),
    ...moves.flatMap(({ after }) => after),
    `drop type ${syntax.table({ schema: type.schema, name: FORMER })}`,
  ];
}

/** Defaults, checks and conditions of indexes hold values of the old type, so they are made again. */
function moveColumns(table: Table, type: EnumType): { before: string[]; after: string[] } {
  const columns = table.columns.filter(
    ({ enumType, inherited }) => enumType && !inherited && tableKey(enumType) === tableKey(type),
  );
  const indexes = table.indexes.filter(
    (index) =>
      mentions(index.source?.split(' USING ').at(-1), type.name) &&
      columns.some(({ name }) => indexUses(index, name)),
  );
  const checks = (table.checks ?? []).filter(({ expression }) =>
    columns.some(({ name }) => mentions(expression, name)),
  );
  const alterations = columns.flatMap((column) => {
    const name = syntax.id(column.name);
    const suffix = column.type.endsWith('[]') ? '[]' : '';
    const target = syntax.table(type) + suffix;
    return [
      ...(column.default === undefined ? [] : [`alter column ${name} drop default`]),
      `alter column ${name} type ${target} using ${name}::text${suffix}::${target}`,
      ...(keepsDefault(column, type) ? [`alter column ${name} set default ${column.default}`] : []),
    ];
  });
  return {
    before: [
      ...indexes.flatMap((index) => dropIndex(table, index)),
      ...checks.map(({ name }) => dropConstraint(table, name)),
    ],
    after: [
      `${syntax.alter(table)} ${alterations.join(', ')}`,
      ...indexes.flatMap((index) => createIndex(table, index)),
      ...checks.flatMap((check) => addCheck(table, check)),
    ],
  };
}

/** A default that is removed from the enum is replaced by a later change. */
function keepsDefault({ default: sql, type }: TableColumn, { values }: EnumType): boolean {
  if (sql === undefined) return false;
  const literal = type.endsWith('[]') ? undefined : types.readLiteral(sql);
  return typeof literal !== 'string' || values.includes(literal);
}

export const enums: InPlaceStatements['enums'] = {
  create,
  alter: (change) => (change.onlyAdds ? addValues(change) : replace(change)),
};

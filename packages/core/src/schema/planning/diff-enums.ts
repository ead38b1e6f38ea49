import { SchemaError } from '../../errors';
import { groupBy } from '../../support/objects';
import type { WantedColumn } from '../mapping/wanted';
import { byTable, changesType, ofKind, type Operation } from '../model/operation';
import {
  type EnumType,
  findTable,
  sameSet,
  type Table,
  type TableColumn,
  tableKey,
  tableLabel,
} from '../model/table';
import type { DiffContext } from './context';
import type { TableDiff } from './diff-foreign-keys';

/** A field's use of an enum type. Only a field that names it with `enumName` states all of its values. */
interface Use {
  readonly table: Table;
  readonly column: WantedColumn;
  readonly type: EnumType;
}

/** Creates and changes the enums that are types with names. They are never dropped. */
export function diffEnums(
  { snapshot, dialect }: DiffContext,
  diffs: readonly TableDiff[],
  others: readonly Operation[],
): Operation[] {
  return [...groupBy(diffs.flatMap(usesIn), ({ type }) => tableKey(type)).values()].flatMap(
    (uses): Operation[] => {
      const { table } = uses[0];
      const before = findTable(snapshot.enums?.types ?? [], uses[0].type);
      const after = { ...uses[0].type, values: wantedValues(uses, before) };
      if (!before) return [{ kind: 'createEnum', table, type: after }];
      if (sameSet(before.values, after.values)) return [];
      const destructive = before.values.some((value) => !after.values.includes(value));
      const literals = after.values
        .filter((value) => !before.values.includes(value))
        .map(dialect.syntax.text);
      const onlyAdds = !destructive && !others.some((operation) => needsAny(operation, after, literals));
      const users = usersOf(before, snapshot.tables, others);
      return [{ kind: 'alterEnum', table, before, after, onlyAdds, users, destructive }];
    },
  );
}

function usesIn({ table, columns }: TableDiff): Use[] {
  return table.columns.flatMap((column) => {
    const { values, columnType } = column.spec;
    const isKept = columnType !== undefined && !columns?.reshaped.includes(column.name);
    const name = column.enumType ?? (isKept ? columns?.pairs.get(column)?.enumType : undefined);
    return name && values ? [{ table, column, type: { ...name, values } }] : [];
  });
}

function wantedValues(uses: readonly Use[], existing: EnumType | undefined): string[] {
  const [first, ...others] = uses.filter(({ column }) => column.enumType);
  const rival = others.find(({ type }) => !sameSet(type.values, first.type.values));
  if (rival) {
    const [a, b] = [first, rival].map(({ table, column }) => `${tableLabel(table)}.${column.name}`);
    throw new SchemaError(
      `${a} and ${b} share the enum ${tableLabel(rival.type)}, but differ in \`values\`. Make them agree, or give one another \`enumName\`.`,
    );
  }
  return [
    ...new Set([...((first?.type ?? existing)?.values ?? []), ...uses.flatMap(({ type }) => type.values)]),
  ];
}

function hasEnum({ enumType }: TableColumn, type: EnumType): boolean {
  return enumType !== undefined && tableKey(enumType) === tableKey(type);
}

/** Whether the operation's SQL has one of the literals, or converts rows that may hold them. */
function needsAny(operation: Operation, type: EnumType, literals: readonly string[]): boolean {
  const { kind, table } = operation;
  if (kind === 'alterColumn' && changesType(operation.from, operation.to) && hasEnum(operation.to, type))
    return true;
  const isNew = kind === 'createTable';
  const columns = isNew
    ? table.columns
    : kind === 'addColumn'
      ? [operation.column]
      : kind === 'alterColumn'
        ? [operation.to]
        : [];
  const indexes = isNew ? table.indexes : kind === 'createIndex' ? [operation.index] : [];
  const checks = isNew ? (table.checks ?? []) : kind === 'addCheck' ? [operation.check] : [];
  const texts = [
    ...columns.flatMap((column) => [column.default, column.computed?.expression]),
    ...indexes.flatMap(({ where, columns: parts }) => [where, ...parts.map(({ expression }) => expression)]),
    ...checks.map(({ expression }) => expression),
  ];
  // The default of an array has its values without quotes.
  const hasArrayDefault = columns.some(
    (column) => hasEnum(column, type) && /^'\{[^}]/.test(column.default ?? ''),
  );
  return hasArrayDefault || texts.some((text) => literals.some((literal) => text?.includes(literal)));
}

function usersOf(type: EnumType, tables: readonly Table[], operations: readonly Operation[]): Table[] {
  const dropsOf = byTable(ofKind(operations, 'dropIndex', 'dropCheck'));
  return tables
    .filter(
      ({ view, columns }) => !view && columns.some((column) => hasEnum(column, type) && !column.inherited),
    )
    .map((table) => {
      const dropped = new Set(dropsOf(table).map((drop) => ('index' in drop ? drop.index : drop.check)));
      return {
        ...table,
        indexes: table.indexes.filter((index) => !dropped.has(index)),
        checks: table.checks?.filter((check) => !dropped.has(check)),
      };
    });
}

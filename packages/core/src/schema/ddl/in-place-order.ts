import { indexUses, mentions } from '../model/mentions';
import { byTable, changesType, ofKind, type Operation, type OperationOf } from '../model/operation';
import { findTable, type Snapshot, type Table, type TableIndex } from '../model/table';

/** What stands in the way goes first, and a column counts only while it is a key. */
export function inOrder(planned: readonly Operation[], tables: Snapshot['tables']): Operation[] {
  const operations = aroundRemadeColumns(planned, tables);
  const { ungenerating, stopping, altering, starting } = splitAlterations(operations);
  const startingIn = byTable(ofKind(starting, 'alterColumn'));
  const [counterDrops, indexDrops] = partition(ofKind(operations, 'dropIndex'), ({ table, index }) =>
    table.columns.some(
      ({ name, autoIncrement }) => autoIncrement && leads(name, index) && table.primaryKey[0] !== name,
    ),
  );
  const [counterIndexes, indexes] = partition(ofKind(operations, 'createIndex'), ({ table, index }) =>
    startingIn(table).some(({ to }) => leads(to.name, index)),
  );
  const [generatedDrops, drops] = partition(
    ofKind(operations, 'dropColumn'),
    ({ column, replaced }) => replaced ?? column.computed,
  );
  const [generatedAdds, adds] = partition(ofKind(operations, 'addColumn'), ({ column }) => column.computed);
  const [counterAdds, plainAdds] = partition(adds, ({ column }) => column.autoIncrement);
  const [recollating, unconverted] = partition(altering, ({ from, to }) => from.collation !== to.collation);
  // A generated column may rest on those before it.
  const position = ({ table, column }: OperationOf<'dropColumn'>): number =>
    table.columns.findIndex(({ name }) => name === column.name);
  return [
    ...ofKind(operations, 'createSchema', 'dropForeignKey', 'dropCheck'),
    ...indexDrops,
    ...ofKind(operations, 'clearValues', 'createEnum', 'alterEnum'),
    // Before the columns under it change, and so that the undo finds them as its expression names them.
    ...ungenerating,
    ...generatedDrops.sort((a, b) => position(b) - position(a)),
    ...ofKind(operations, 'renameColumn'),
    ...stopping,
    ...counterDrops,
    ...ofKind(operations, 'dropPrimaryKey'),
    ...plainAdds,
    ...counterAdds,
    ...unconverted,
    // Converting a table would undo the collation of a column.
    ...ofKind(operations, 'alterTable'),
    ...recollating,
    ...ofKind(operations, 'addPrimaryKey'),
    ...counterIndexes,
    ...starting,
    ...generatedAdds,
    ...ofKind(operations, 'createTable'),
    ...indexes,
    ...ofKind(operations, 'addCheck', 'addForeignKey'),
    // Late, so that a failure on a database without transactional DDL has lost nothing.
    ...drops.map((operation) => ({ ...operation, column: { ...operation.column, autoIncrement: false } })),
    ...ofKind(operations, 'seedSequence', 'renameTable'),
  ];
}

export function leads(column: string, index: TableIndex): boolean {
  return index.columns[0].column === column;
}

function partition<Item>(items: readonly Item[], test: (item: Item) => unknown): [Item[], Item[]] {
  return [items.filter(test), items.filter((item) => !test(item))];
}

type Alterations = Record<
  'ungenerating' | 'stopping' | 'altering' | 'starting',
  OperationOf<'alterColumn'>[]
>;

const SETTINGS = ['nullable', 'default', 'autoIncrement', 'collation', 'comment'] as const;

function splitAlterations(operations: readonly Operation[]): Alterations {
  const [ungenerating, stopping, altering, starting]: Alterations['altering'][] = [[], [], [], []];
  const renamesIn = byTable(ofKind(operations, 'renameColumn'));
  for (let operation of ofKind(operations, 'alterColumn')) {
    if (operation.from.computed && !operation.to.computed) {
      const { table, from, to } = operation;
      const former = renamesIn(table).find((rename) => rename.to.name === from.name)?.from ?? from;
      ungenerating.push({ kind: 'alterColumn', table, from: former, to: { ...former, computed: undefined } });
      if (!changesType(from, to) && SETTINGS.every((setting) => from[setting] === to[setting])) continue;
      operation = { ...operation, from: { ...from, computed: undefined } };
    }
    const { from, to } = operation;
    if (from.autoIncrement === to.autoIncrement) altering.push(operation);
    else if (to.autoIncrement) starting.push(operation);
    else if (!to.nullable) stopping.push(operation);
    else {
      const halfway = { ...from, autoIncrement: false };
      stopping.push({ ...operation, to: halfway, destructive: false });
      altering.push({ ...operation, from: { ...halfway, sequence: undefined } });
    }
  }
  for (const { table, column } of ofKind(operations, 'dropColumn')) {
    if (column.autoIncrement)
      stopping.push({ kind: 'alterColumn', table, from: column, to: { ...column, autoIncrement: false } });
  }
  return { ungenerating, stopping, altering, starting };
}

/** A column that is dropped and added again, now or by the undo, would take its indexes and checks with it. */
function aroundRemadeColumns(operations: readonly Operation[], tables: Snapshot['tables']): Operation[] {
  const operationsOf = byTable(operations);
  const isReplaced = (table: Table, name: string): boolean =>
    ofKind(operationsOf(table), 'dropColumn').some(
      ({ column, replaced }) => replaced && column.name === name,
    );
  const remade = new Map<Table, string[]>();
  for (const operation of ofKind(operations, 'dropColumn', 'alterColumn')) {
    const isRemade =
      'from' in operation ? operation.from.computed && !operation.to.computed : operation.replaced;
    const table = isRemade && findTable(tables, operation.table);
    const { name } = 'from' in operation ? operation.from : operation.column;
    if (table) remade.set(table, [...(remade.get(table) ?? []), name]);
  }
  return [
    ...operations.filter(
      (operation) => operation.kind !== 'renameColumn' || !isReplaced(operation.table, operation.from.name),
    ),
    ...[...remade].flatMap(([table, names]) => remakeDependents(table, names, operationsOf(table))),
  ];
}

function remakeDependents(table: Table, columns: readonly string[], own: readonly Operation[]): Operation[] {
  const dropped = new Set(
    ofKind(own, 'dropIndex', 'dropCheck').map((drop) => ('index' in drop ? drop.index : drop.check)),
  );
  const renames = ofKind(own, 'renameColumn');
  const newName = (name: string | undefined): string | undefined =>
    renames.find(({ from }) => from.name === name)?.to.name;
  const renamed = (index: TableIndex): TableIndex =>
    index.columns.some(({ column }) => newName(column)) && !index.constraint
      ? {
          ...index,
          source: undefined,
          columns: index.columns.map((part) => ({ ...part, column: newName(part.column) ?? part.column })),
        }
      : index;
  return [
    ...table.indexes
      .filter((index) => !dropped.has(index) && columns.some((name) => indexUses(index, name)))
      .flatMap((index): Operation[] => [
        { kind: 'dropIndex', table, index },
        { kind: 'createIndex', table, index: renamed(index) },
      ]),
    ...(table.checks ?? [])
      .filter((check) => !dropped.has(check) && columns.some((name) => mentions(check.expression, name)))
      .flatMap((check): Operation[] => [
        { kind: 'dropCheck', table, check },
        { kind: 'addCheck', table, check },
      ]),
  ];
}

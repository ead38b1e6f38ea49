import type { Connection } from '../../adapter/connection';
import type { TableName } from '../../adapter/dialects/dialect';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Catalog } from '../../registry/catalog';
import { groupBy } from '../../support/objects';
import { keepsValues } from '../sync/data-loss';
import type { SchemaDialect } from '../dialects/schema-dialect';
import { columnsOf, type Snapshot, tableKey } from '../model/table';
import { formerPivotColumns } from './former-names';
import { type RelationKey, relationKeys } from './relation-keys';
import type { Counter, KeyActions, WantedColumn, WantedForeignKey, WantedTable } from './wanted';
import { wantedChecks } from './wanted-checks';
import { wantedColumn } from './wanted-column';
import { declaredIndexes, impliedIndex, withHash } from './wanted-indexes';

type Resolve = Snapshot['resolve'];

interface Setting {
  readonly dialect: SchemaDialect;
  readonly snapshot: Snapshot;
  readonly formerNames: ReadonlyMap<Column, string>;
}

const namesOf = (columns: readonly Column[]): string[] => columns.map(({ column }) => column);
const isManaged = (model: Model): boolean => model.definition.manageSchema;

/** The named schemas that hold a connection's tables and enums. */
export function schemasOf(catalog: Catalog, connection: Connection): string[] {
  const used = catalog.models.filter(
    (model) => model.connection === connection || model.definition.sequence?.connection === connection.name,
  );
  const ofEnums = used.flatMap(({ columns }) =>
    columns.flatMap(({ field }) => field.enumName?.split('.').slice(0, -1) ?? []),
  );
  return [...new Set([...used.flatMap(({ table }) => table.schema ?? []), ...ofEnums])];
}

/** The tables that a connection's mappers and pivots use, managed or not. */
export function mappedNames(catalog: Catalog, connection: Connection): TableName[] {
  return [...catalog.models, ...catalog.pivots]
    .filter((model) => model.connection === connection)
    .map(({ table }) => table);
}

/** The tables of one connection that the mappers manage. */
export function wantedTables(
  catalog: Catalog,
  connection: Connection,
  dialect: SchemaDialect,
  snapshot: Snapshot,
): WantedTable[] {
  const { resolve } = snapshot;
  const keyOf = (model: Model): string => tableKey(resolve(model.table));
  const isHere = (model: Model): boolean => model.connection === connection && !model.parent;
  const entities = groupBy(catalog.models.filter(isHere), keyOf);
  const pivots = groupBy(
    catalog.pivots.filter((pivot) => isHere(pivot) && !entities.has(keyOf(pivot))),
    keyOf,
  );
  const keys = relationKeys(catalog).filter(({ holder }) => holder.connection === connection);
  const keysByTable = groupBy(keys, ({ holder }) => keyOf(holder));
  const formerNames = formerPivotColumns(catalog);
  const mapped = [...entities, ...pivots]
    .filter(([, models]) => models.some(isManaged))
    .map(([key, models]) =>
      mappedTable(models, keysByTable.get(key) ?? [], { dialect, snapshot, formerNames }),
    );
  const sequences = sequenceTables(catalog, connection, dialect, resolve);
  return [...mapped, ...sequences.filter((table) => !entities.has(tableKey(table)))]
    .map((table) => dialect.adapt(table, snapshot.lacks))
    .map((table) => ({ ...table, indexes: table.indexes.map(withHash) }));
}

function mappedTable(
  models: readonly Model[],
  keys: readonly RelationKey[],
  { dialect, snapshot, formerNames }: Setting,
): WantedTable {
  const { resolve } = snapshot;
  const managed = models.filter(isManaged);
  const family = managed.flatMap((model) => model.family);
  const declared = family.flatMap(declaredIndexes);
  const columns = managed.flatMap((root) =>
    [...new Set(root.family.flatMap((member) => member.columns))].map((column) => ({
      ...wantedColumn(root, column, dialect.types, snapshot),
      ...(formerNames.has(column) && { renamedFrom: formerNames.get(column) }),
    })),
  );
  const keyed =
    managed.find((model) => model.definition.ordersItsKey) ??
    managed.find((model) => model.primaryKey.length > 0);
  const ownKeys = keys.filter(({ holder }) => isManaged(holder));
  const indexes = [...declared, ...ownKeys.map(({ indexed }) => impliedIndex(namesOf(indexed)))];
  return {
    ...(Object.assign({}, ...managed.map(({ definition }) => definition.tableOptions)) as object),
    ...resolve(models[0].table),
    view: false,
    columns: [...groupBy(columns, ({ name }) => name).values()].map((same) => same.reduce(mergeColumns)),
    primaryKey: namesOf(keyed?.primaryKey ?? []),
    ordersKey: keyed?.definition.ordersItsKey,
    checks: wantedChecks(family),
    indexes,
    foreignKeys: foreignKeysOf(ownKeys, resolve),
    spared: [
      ...models.flatMap((model) => namesOf(model.selectable)),
      ...declared.flatMap((index) => [...columnsOf(index), ...(index.include ?? [])]),
    ],
  };
}

/** Classes that map one column get a column that holds the values of both. */
function mergeColumns(first: WantedColumn, second: WantedColumn): WantedColumn {
  const { type, limit, spec } = keepsValues(first.spec, second.spec) ? second : first;
  const values = first.spec.values &&
    second.spec.values && [...new Set([...first.spec.values, ...second.spec.values])];
  return {
    ...(first.default === undefined && second.default !== undefined ? second : first),
    ...{ type, limit, spec: { ...spec, values } },
    computed: first.computed ?? second.computed,
    collation: first.collation ?? second.collation,
    nullable: first.nullable || second.nullable,
    autoIncrement: first.autoIncrement || second.autoIncrement,
    comment: first.comment ?? second.comment,
  };
}

function foreignKeysOf(keys: readonly RelationKey[], resolve: Resolve): WantedForeignKey[] {
  const all = keys.flatMap(({ holder, reference }): WantedForeignKey[] => {
    if (reference?.target.connection !== holder.connection) return [];
    const { columns, target, targetColumns, stated, usualOnDelete } = reference;
    const names = { columns: namesOf(columns), targetColumns: namesOf(targetColumns) };
    return [
      {
        name: '',
        ...names,
        target: resolve(target.table),
        onDelete: usualOnDelete,
        onUpdate: 'no action',
        stated,
      },
    ];
  });
  // Columns that point at several tables can be held to none of them.
  return [...groupBy(all, ({ columns }) => JSON.stringify(columns)).values()]
    .filter((same) => same.every(({ target }) => tableKey(target) === tableKey(same[0].target)))
    .map((same) => {
      const stated = same.reduce((earlier: KeyActions, key) => ({ ...key.stated, ...earlier }), {});
      return { ...same[0], ...stated, stated };
    });
}

function sequenceTables(
  catalog: Catalog,
  connection: Connection,
  dialect: SchemaDialect,
  resolve: Resolve,
): WantedTable[] {
  const users = catalog.models.flatMap((model) => {
    const { sequence } = model.definition;
    if (model.parent || sequence?.connection !== connection.name) return [];
    const schema = model.connection === connection ? model.table.schema : undefined;
    const table: TableName = resolve({ name: sequence.table, schema });
    return [{ model, table, column: sequence.column }];
  });
  const spec = { type: 'bigint' } as const;
  return [...groupBy(users, ({ table }) => tableKey(table)).values()]
    .filter((sharing) => sharing.some(({ model }) => isManaged(model)))
    .map((sharing) => {
      const counters = [...groupBy(sharing, ({ column }) => column)].map(([column, counted]): Counter => ({
        column,
        keys: counted.flatMap(({ model }) => countedKeys(model)),
      }));
      const native = dialect.types.native(spec, false);
      return {
        ...sharing[0].table,
        view: false,
        columns: counters.map(({ column }) => ({
          ...native,
          name: column,
          nullable: false,
          default: '0',
          autoIncrement: false,
          spec,
        })),
        // Replication and clusters need every table to have a key.
        primaryKey: [counters[0].column],
        indexes: [],
        foreignKeys: [],
        spared: [],
        counters,
      };
    });
}

function countedKeys({ primaryKey, table, connection, definition }: Model): Counter['keys'] {
  return primaryKey
    .filter(({ field }) => field.generated === 'sequence')
    .map((column) => ({ table, renamedFrom: definition.renamedFrom, column, connection: connection.name }));
}

import type { Connection } from '../../adapter/connection';
import type { TableName } from '../../adapter/dialects/dialect';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Catalog } from '../../registry/catalog';
import { groupBy } from '../../support/objects';
import { keepsValues } from '../sync/data-loss';
import type { SchemaDialect } from '../dialects/schema-dialect';
import { columnsOf, type Snapshot, tableKey } from '../model/table';
import { type RelationKey, relationKeys } from './relation-keys';
import type { Counter, WantedColumn, WantedForeignKey, WantedTable } from './wanted';
import { wantedColumn } from './wanted-column';
import { declaredIndexes, impliedIndex, withHash } from './wanted-indexes';

type Resolve = Snapshot['resolve'];

const namesOf = (columns: readonly Column[]): string[] => columns.map(({ column }) => column);
const isManaged = (model: Model): boolean => model.definition.manageSchema;

/** The named schemas that hold a connection's tables. */
export function schemasOf(catalog: Catalog, connection: Connection): string[] {
  const used = catalog.models.filter(
    (model) => model.connection === connection || model.definition.sequence?.connection === connection.name,
  );
  return [...new Set(used.flatMap(({ table }) => table.schema ?? []))];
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
  const mapped = [...entities, ...pivots]
    .filter(([, models]) => models.some(isManaged))
    .map(([key, models]) => mappedTable(models, keysByTable.get(key) ?? [], dialect, resolve));
  const sequences = sequenceTables(catalog, connection, dialect, resolve);
  return [...mapped, ...sequences.filter((table) => !entities.has(tableKey(table)))]
    .map((table) => dialect.adapt(table, snapshot.lacks))
    .map((table) => ({ ...table, indexes: table.indexes.map(withHash) }));
}

function mappedTable(
  models: readonly Model[],
  keys: readonly RelationKey[],
  dialect: SchemaDialect,
  resolve: Resolve,
): WantedTable {
  const managed = models.filter(isManaged);
  const family = managed.flatMap((model) => model.family);
  const declared = family.flatMap(declaredIndexes);
  const columns = managed.flatMap((root) =>
    [...new Set(root.family.flatMap((member) => member.columns))].map((column) =>
      wantedColumn(root, column, dialect.types),
    ),
  );
  const ownKeys = keys.filter(({ holder }) => isManaged(holder));
  const indexes = [...declared, ...ownKeys.map(({ indexed }) => impliedIndex(indexed))];
  return {
    ...(Object.assign({}, ...managed.map(({ definition }) => definition.tableOptions)) as object),
    ...resolve(models[0].table),
    view: false,
    columns: [...groupBy(columns, ({ name }) => name).values()].map((same) => same.reduce(mergeColumns)),
    primaryKey: namesOf(managed.find((model) => model.primaryKey.length > 0)?.primaryKey ?? []),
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
  return {
    ...(first.default === undefined && second.default !== undefined ? second : first),
    ...{ type, limit, spec },
    nullable: first.nullable || second.nullable,
    autoIncrement: first.autoIncrement || second.autoIncrement,
    comment: first.comment ?? second.comment,
  };
}

function foreignKeysOf(keys: readonly RelationKey[], resolve: Resolve): WantedForeignKey[] {
  const all = keys.flatMap(({ holder, reference }): WantedForeignKey[] => {
    if (reference?.target.connection !== holder.connection) return [];
    const { columns, target, targetColumns, onDelete, explicit } = reference;
    const names = { columns: namesOf(columns), targetColumns: namesOf(targetColumns) };
    return [{ name: '', ...names, target: resolve(target.table), onDelete, onUpdate: 'no action', explicit }];
  });
  // Columns that point at several tables can be held to none of them.
  return [...groupBy(all, ({ columns }) => JSON.stringify(columns)).values()]
    .filter((same) => same.every(({ target }) => tableKey(target) === tableKey(same[0].target)))
    .map((same) => same.find(({ explicit }) => explicit) ?? same[0]);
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

function countedKeys({ primaryKey, table, connection }: Model): Counter['keys'] {
  return primaryKey
    .filter(({ field }) => field.generated === 'sequence')
    .map((column) => ({ table, column, connection: connection.name }));
}

import { refreshFields } from '../../entities/tracking/refresh-entity';
import { indexedShape, matchKey } from '../../entities/tracking/snapshot';
import { InvalidQueryError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { resolvePlan } from '../../query/scopes/resolve-plan';
import { visiblePlan } from '../../reading/look-up';
import { groupBy, toList } from '../../support/objects';
import { insertRows } from '../rows/insert-rows';
import { uniqueKeysOf } from '../rows/unique-keys';
import type { WriteOperation } from '../write-operation';
import { clearForeignColumns } from './insert';
import { type PendingRow, putChosen } from './pending-row';
import { assignSequenceKeys, prepareInserts } from './prepare-insert';
import { stampsOf } from './stamps';

/** On MySQL a `by` that is no unique key would insert duplicates without a word, so it must be declared as one. */
export function conflictColumns(model: Model, by: unknown): Column[] {
  const columns = by === undefined ? [...model.primaryKey] : toList(by).map((name) => model.column(name));
  const keys = [
    model.primaryKey,
    ...uniqueKeysOf(model).flatMap((key) => (key.partial ? [] : [key.columns])),
  ];
  const isGiven = ({ index }: Column): boolean => columns.some((column) => column.index === index);
  if (keys.some((key) => key.length === columns.length && key.every(isGiven))) return columns;
  throw new InvalidQueryError(
    `${model.name} has no unique key on (${columns.map(({ name }) => name).join(', ')}), so upsert cannot go by it. Declare it with \`unique\`, or in \`indexes\`.`,
  );
}

export async function upsertItems(
  operation: WriteOperation,
  items: readonly PendingRow[],
  by: readonly Column[],
): Promise<void> {
  // What the ORM fills in, such as createdAt and defaults, is for a new row only.
  const filled = new Map(items.map((item) => [item, [] as Column[]]));
  prepareInserts(operation, items, (_, item, column, raw) => {
    putChosen(operation, item, column, raw);
    filled.get(item)?.push(column);
  });
  const updatedOf = new Map(
    Array.from(filled, ([item, chosen]) => {
      const { model, columns } = item;
      const kept = [
        ...chosen,
        ...by,
        ...model.primaryKey,
        model.version,
        model.discriminator,
        model.createdAt,
      ];
      return [
        item,
        columns.filter((column) => column.field.generated === undefined && !kept.includes(column)),
      ];
    }),
  );
  await assignSequenceKeys(operation, items);
  for (const item of items) {
    const unset = by.find(({ index }) => (item.raws[index] ?? null) === null);
    if (unset)
      throw unset.invalid(
        'upsert goes by this field, so it needs a value; use `store` for a row without one',
      );
    clearForeignColumns(item);
  }

  // A statement may touch a row only once, so of several entities with one key the last speaks for all.
  const rivals = [...groupBy(items, ({ raws }) => matchKey(by, ({ index }) => raws[index])).values()];
  const speakers = rivals.map((group) => group[group.length - 1]);
  const statementOf = (item: PendingRow): string =>
    [item.model, ...(updatedOf.get(item) as Column[])].map(({ id }) => id).join();
  for (const group of groupBy(speakers, statementOf).values()) {
    const { model } = group[0];
    const stamped = stampsOf(model, 'onUpdate');
    const updated = (updatedOf.get(group[0]) as Column[]).filter(
      (column) => !stamped.some(([other]) => other === column),
    );
    const guard = resolvePlan(visiblePlan(model, operation.withoutGlobalScopes));
    await insertRows(
      operation,
      model.root,
      group.map(({ raws }) => raws),
      { by, updated, stamped, guard },
    );
  }

  rivals.forEach((group, index) => {
    const snapshot = {
      row: speakers[index].raws,
      shape: indexedShape(group[0].model.root),
      related: undefined,
    };
    for (const { model, entity } of group) {
      refreshFields(operation, model, entity, snapshot, () => false);
      operation.retrack(model, entity, snapshot);
    }
  });
}

import { matchKey } from '../../entities/tracking/snapshot';
import { InvalidQueryError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { resolvePlan } from '../../query/scopes/resolve-plan';
import { visiblePlan } from '../../reading/look-up';
import { groupBy, toList } from '../../support/objects';
import { insertRows } from '../rows/insert-rows';
import { readBack, reselectedColumnsOf } from '../rows/read-back';
import { keyOn, type UniqueKey } from '../rows/unique-keys';
import type { WriteOperation } from '../write-operation';
import { checkDistrustedKeys, hasDistrustedKeys } from './distrusted-keys';
import { clearForeignColumns } from './insert';
import { type PendingRow, putChosen } from './pending-row';
import { assignSequenceKeys, prepareInserts } from './prepare-insert';
import { stampsOf } from './stamps';

/** On MySQL a `by` that is no unique key would insert duplicates without a word, so it must be declared as one. */
export function conflictKey(model: Model, by: unknown): UniqueKey {
  const columns = by === undefined ? model.primaryKey : toList(by).map((name) => model.column(name));
  const generated = columns.find(({ field }) => field.generatedAs);
  if (generated) {
    throw new InvalidQueryError(
      `${model.name}.${generated.name} is a generated column, whose value is not known before the write. Upsert by another key.`,
    );
  }
  const key = keyOn(model, columns);
  if (key?.where !== undefined && model.connection.dialect.writes.conflictsOnAnyKey) {
    throw new InvalidQueryError(
      `The unique key of ${model.name} on (${columns.map(({ name }) => name).join(', ')}) has a \`where\`, and this database has no partial indexes. Upsert by another key.`,
    );
  }
  if (key) return { ...key, columns };
  throw new InvalidQueryError(
    `${model.name} has no unique key on (${columns.map(({ name }) => name).join(', ')}), so upsert cannot go by it. Declare it with \`unique\`, or in \`indexes\`.`,
  );
}

export async function upsertItems(
  operation: WriteOperation,
  items: readonly PendingRow[],
  { columns: by, where: among }: UniqueKey,
): Promise<void> {
  if (items.length === 0) return;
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
  if (hasDistrustedKeys(items[0].model.root)) await checkDistrustedKeys(operation, items);
  await assignSequenceKeys(operation, items);
  for (const item of items) {
    const unset = by.find(({ index }) => (item.raws[index] ?? null) === null);
    if (unset)
      throw unset.invalid(
        'upsert goes by this field, so it needs a value; use `store` for a row without one',
      );
    clearForeignColumns(item);
  }

  const write = async (own: WriteOperation, some: readonly PendingRow[]): Promise<Column[]> => {
    const statementOf = (item: PendingRow): string =>
      [item.model, ...(updatedOf.get(item) as Column[])].map(({ id }) => id).join();
    let unread: Column[] = [];
    for (const group of groupBy(some, statementOf).values()) {
      const { model } = group[0];
      const stamped = stampsOf(model, 'onUpdate');
      const updated = (updatedOf.get(group[0]) as Column[]).filter(
        (column) => !stamped.some(([other]) => other === column),
      );
      const guard = resolvePlan(visiblePlan(model, own.withoutGlobalScopes));
      unread = await insertRows(
        own,
        model.root,
        group.map(({ raws }) => raws),
        { by, among, updated, stamped, guard },
      );
    }
    return unread;
  };
  // A statement may touch a row only once, so of several entities with one key the last speaks for all. Under a
  // partial index they need not be one row, and take turns.
  const rivals = [...groupBy(items, ({ raws }) => matchKey(by, ({ index }) => raws[index])).values()];
  const turns: PendingRow[][] = [];
  for (const group of rivals) {
    const speakers = among === undefined ? group.slice(-1) : group;
    speakers.forEach((item, turn) => (turns[turn] ??= []).push(item));
    if (among === undefined) for (const item of group) item.raws = speakers[0].raws;
  }
  const { root } = items[0].model;
  const reselected = reselectedColumnsOf(root);
  const writeAll = async (own: WriteOperation): Promise<void> => {
    let unread: Column[] = [];
    for (const turn of turns) unread = await write(own, turn);
    await readBack(own, root, 'upsert', items, [...new Set([...unread, ...reselected])], { key: by });
  };
  // Without RETURNING the read-back is a second statement, which could fail after the first.
  await (root.connection.dialect.writes.generatedKeys || reselected.length > 0
    ? operation.atomically(writeAll)
    : writeAll(operation));
}

import type { Row } from '../../adapter/session';
import { readValues } from '../../entities/access/read-entity';
import { relationState } from '../../entities/relation-state';
import { changedColumns } from '../../entities/tracking/changes';
import { refreshFields } from '../../entities/tracking/refresh-entity';
import { indexedShape, rawOf, type Snapshot, withRaws } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Scalar } from '../../fields/codec';
import type { PointingRows } from '../../model/branch-kind';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isLink, type Link, nameOf } from '../../model/relation';
import { compare, equals } from '../../query/filters/condition';
import { requiring, rowOperand } from '../../query/plan/plan';
import { wholeTable } from '../../query/scopes/resolve-plan';
import { convertKey } from '../../relations/key-set';
import { type Assignment, changeStatement } from '../../sql/change-sql';
import { memoize } from '../../support/memoize';
import type { PendingRow } from '../entities/pending-row';
import type { WriteOperation } from '../write-operation';

interface Follower extends PointingRows {
  readonly link: Link;
}

/**
 * The rows that would be orphaned if a key of this class changed: those that point at its primary key, and
 * polymorphic ones, which no foreign key can guard.
 */
const followersOf = memoize((model: Model): Follower[] =>
  [...model.relations.values()]
    .filter(({ definition }) => definition.kind !== 'inherit')
    .flatMap(({ branches }) => branches.filter(isLink))
    .flatMap((link) => {
      const rows = link.kind.pointingAtOwner?.(link);
      if (!rows || rows.model.connection !== model.connection || rows.model.definition.readOnly) return [];
      const isIdentity = model.primaryKey.every((column) => link.ownerColumns.includes(column));
      return isIdentity || rows.fixed.length > 0 ? [{ ...rows, link }] : [];
    }),
);

export function isPointedAt(root: Model, columns: readonly Column[]): boolean {
  return root.family.some((member) =>
    followersOf(member).some(({ link }) => link.ownerColumns.some((column) => columns.includes(column))),
  );
}

/** Does what ON UPDATE CASCADE does, for a row whose key was just changed. Where the database has done it, no row is left to change. */
export async function followKey(
  operation: WriteOperation,
  { model, entity, snapshot, columns: written }: PendingRow,
): Promise<void> {
  const snapshots = [snapshot as Snapshot, trackerOf(model).get(entity) as Snapshot];
  for (const follower of followersOf(model)) {
    const { link, model: holder, columns, fixed } = follower;
    if (!link.ownerColumns.some((column) => written.includes(column))) continue;
    const [from, to] = snapshots.map((state) =>
      convertKey(link.ownerColumns, columns, (column) => rawOf(state, column)),
    );
    if (!from) continue;
    if (!to)
      throw link.ownerColumns[0].invalid(
        `the rows of ${nameOf(link)} point at it, and cannot hold its new value`,
      );
    const plan = requiring(
      wholeTable(holder),
      ...columns.map((column, index) => compare(rowOperand(column), '=', from[index])),
      ...fixed.map(([column, value]) => equals(rowOperand(column), value)),
    );
    const assignments = columns.map((column, index): Assignment => ({
      column,
      kind: 'set',
      value: to[index],
    }));
    await operation.execute(holder, changeStatement(plan, assignments));
    const state =
      holder === link.target ? relationState(model, entity, model.relation(link.definition.name)) : undefined;
    for (const child of new Set([...(state?.original ?? []), ...(state?.current ?? [])]))
      followInMemory(operation, follower, child, from, to);
  }
}

function followInMemory(
  operation: WriteOperation,
  { model, columns, fixed }: Follower,
  child: object,
  from: readonly Scalar[],
  to: readonly Scalar[],
): void {
  const snapshot = trackerOf(model).get(child);
  const pointed =
    snapshot &&
    columns.every((column, index) => column.holds(rawOf(snapshot, column), column.decode(from[index]))) &&
    fixed.every(([column, value]) => column.holds(rawOf(snapshot, column), value));
  if (!pointed) return;
  const member = model.modelOf(child);
  const row: Row = [];
  columns.forEach(({ index }, place) => (row[index] = to[place]));
  const edited = changedColumns(member, readValues(member, child), snapshot);
  refreshFields(operation, member, child, { row, shape: indexedShape(model.root) }, (column) =>
    edited.includes(column),
  );
  operation.retrack(member, child, withRaws(snapshot, row));
}

// The rules of "Insert or update" in docs/persistence.md.
import { FIELDS_OF, RELATIONS_OF } from '../schema';
import type { Row, Twin } from './twin';
import { Refused, unspecifiedIf, type World } from './world';

/** An untracked entity whose row exists is tracked from here on, as if it had been loaded and then edited. */
export function adopt(world: World, twin: Twin, row: Row): void {
  const known = world.known(twin.kind, row.id)?.stored;
  unspecifiedIf(
    known && FIELDS_OF[twin.kind].some((field) => known[field] !== row[field]),
    'which values a copy writes when the identity map holds an older state of its row',
  );
  unspecifiedIf(
    twin.values.deletedAt !== undefined && twin.values.deletedAt !== row.deletedAt,
    'whether an untracked entity writes its own mark of a soft delete',
  );
  for (const field of FIELDS_OF[twin.kind])
    if (twin.values[field] === undefined) world.set(twin, field, row[field]);
  startTracking(world, twin, row);
  world.setKnown(twin.kind, row.id, twin);
}

/** Looks up the row of an untracked entity that has a key. One that a scope hides cannot be written. */
export function lookUp(world: World, twin: Twin, unscoped: boolean): void {
  const row = twin.stored ? undefined : world.rowOf(twin);
  if (!row) return;
  if (!world.isVisible(row, unscoped)) throw new Refused('UniqueViolationError');
  adopt(world, twin, row);
}

/** Inserts an untracked entity, or updates the changed columns of a tracked one. Gives what it wrote. */
export function writeRow(world: World, twin: Twin): Row {
  const { kind, values } = twin;
  if (!twin.stored) {
    if (values.id === undefined) world.set(twin, 'id', world.keyFor(kind, values.label));
    if (values.tenant === undefined) world.set(twin, 'tenant', world.tenant);
    for (const field of FIELDS_OF[kind]) if (values[field] === undefined) world.set(twin, field, null);
    world.setKnown(kind, values.id, twin);
  }
  const written = Object.fromEntries(twin.editedFields().map((field) => [field, values[field]]));
  if (Object.keys(written).length === 0) return written;
  if (twin.stored && !world.rowOf(twin)) throw new Refused('StaleEntityError');
  world.updateRow(kind, values.id, written);
  if (twin.stored) world.track(twin, { ...twin.stored, ...written });
  else startTracking(world, twin, written);
  return written;
}

/** The databases differ in how far a delete cascades. */
export function checkTree(world: World): void {
  for (let row of world.tables.folder.values()) {
    for (let depth = 0; row?.parentId != null; depth++) {
      unspecifiedIf(depth > 10, 'a cycle of parents');
      row = world.tables.folder.get(row.parentId)!;
    }
  }
}

/** A null that an untracked entity holds is how its relation starts out, and no edit. */
function startTracking(world: World, twin: Twin, row: Row): void {
  world.track(twin, row);
  for (const relation of RELATIONS_OF[twin.kind])
    if (twin.values[relation.name] === null) world.remember(twin, relation, null);
}

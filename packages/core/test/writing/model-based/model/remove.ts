// The rules of "Removing" in docs/persistence.md, and of "Removing a graph" in docs/relation-writes.md.
import { PARENTS_OF } from '../schema';
import { edgesOf } from './paths';
import { adopt } from './rows';
import { pointsAt, type Twin } from './twin';
import { linkBetween, Refused, unspecifiedIf, type World } from './world';

/** Marks or deletes the row of a tracked entity, whose other edits stay pending. */
export function removeTracked(world: World, twin: Twin, force = false): void {
  const { kind } = twin;
  const id = twin.id!;
  if (force || !world.isSoft(kind)) {
    world.deleteRow(kind, id);
    world.setKnown(kind, id, undefined);
    return world.track(twin, undefined);
  }
  unspecifiedIf(!world.rowOf(twin), 'what an entity holds once its vanished row is trashed');
  mark(world, twin, true);
}

function mark(world: World, twin: Twin, deletedAt: true | null): void {
  world.updateRow(twin.kind, twin.id!, { deletedAt });
  world.set(twin, 'deletedAt', deletedAt);
  world.track(twin, { ...twin.stored, deletedAt });
}

/** Finds the row of an untracked entity, trashed or not. False if it is gone. */
function adoptForRemoval(world: World, twin: Twin, unscoped: boolean): boolean {
  const row = world.rowOf(twin);
  if (twin.id === undefined || (row && !unscoped && row.tenant !== world.tenant))
    throw new Refused('EntityNotFoundError');
  if (row) adopt(world, twin, row);
  return row !== undefined;
}

export function restore(world: World, twin: Twin, unscoped: boolean): void {
  if (!twin.stored && !adoptForRemoval(world, twin, unscoped)) throw new Refused('EntityNotFoundError');
  if (!world.rowOf(twin)) throw new Refused('StaleEntityError');
  mark(world, twin, null);
}

/** Children go first, then the entity, then what it points at. A many-to-many loses only its links. */
export function remove(
  world: World,
  root: Twin,
  paths: readonly string[],
  force: boolean,
  unscoped: boolean,
): void {
  const doomed: Twin[] = [];
  const collect = (twin: Twin, own: readonly string[]) => {
    const edges = edgesOf(twin.kind, own).filter(([{ name }]) => twin.values[name] !== undefined);
    for (const [relation] of edges) {
      unspecifiedIf(!twin.stored || twin.hasEdited(relation), 'what removing an edited relation reaches');
      unspecifiedIf(
        twin.held(relation).some(({ stored }) => !stored),
        'removing an untracked relative',
      );
    }
    for (const [relation, below] of edges) {
      if (relation.shape === 'links') {
        unspecifiedIf(!unscoped && twin.stored!.tenant !== world.tenant, "unlinking another tenant's entity");
        for (const { id } of twin.held(relation))
          world.put(world.tables.links, linkBetween(relation, twin.id!, id!), undefined);
        world.remember(twin, relation, []);
      } else if (relation.shape === 'children') {
        for (const child of twin.held(relation)) {
          const inverse = PARENTS_OF[child.kind].find(({ key }) => key === relation.key)!;
          unspecifiedIf(
            !pointsAt(child.values, relation.key, twin) || child.hasEdited(inverse),
            'whether removing an owner reaches a child that has left it',
          );
          collect(child, below);
        }
      }
    }
    doomed.push(twin);
    for (const [relation, below] of edges)
      if (relation.shape === 'parent') for (const target of twin.held(relation)) collect(target, below);
  };
  collect(root, paths);
  unspecifiedIf(
    doomed.some((twin, index) => doomed.findIndex((other) => other.isSameRow(twin)) !== index),
    'removing one row twice in a call',
  );
  for (const twin of doomed)
    if (twin.stored || adoptForRemoval(world, twin, unscoped)) removeTracked(world, twin, force);
}

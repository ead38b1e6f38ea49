// The rules of "The methods of a relation" in docs/relation-writes.md, and of writes by query.
import { type KeyedRelation, type Kind, type LinkRelation, PARENTS_OF, type Relation } from '../schema';
import { Read, relatedRows } from './reads';
import { removeTracked } from './remove';
import { Store } from './store';
import { pointerTo, type Row, Twin, valueFor } from './twin';
import { linkBetween, Refused, unspecifiedIf, type World } from './world';

/** An entity, or only its key. */
export type Linked = Twin | number;

const idOf = (linked: Linked) => (linked instanceof Twin ? linked.id : linked);

/** A loaded relation is kept in step, with its pending edits still pending. An unloaded one stays unloaded. */
function keepInStep(world: World, owner: Twin, relation: Relation, change: (twins: Twin[]) => Twin[]): void {
  if (owner.values[relation.name] === undefined) return;
  world.setHeld(owner, relation, valueFor(relation, change(owner.held(relation))));
  world.remember(owner, relation, valueFor(relation, change(owner.heldBefore(relation))));
}

/** An untracked entity or a bare key vouches for nothing, so its row must be within the scopes. */
function checkReach(world: World, kind: Kind, linked: Linked): void {
  const id = idOf(linked);
  if (id === undefined) throw new Refused('InvalidValueError');
  const row = world.rowOf({ kind, id });
  unspecifiedIf(!row, 'a relation of a row that is gone');
  if (linked instanceof Twin && linked.stored) return;
  if (row!.tenant !== world.tenant) throw new Refused('EntityNotFoundError');
  unspecifiedIf(row!.deletedAt, 'a relation of a trashed row that is named by its key');
}

export function associate(world: World, owner: Twin, relation: KeyedRelation, parent: Twin | null): void {
  if (parent && !parent.stored) checkReach(world, parent.kind, parent);
  world.setAll(owner, { ...pointerTo(relation.key, parent), [relation.name]: parent });
  new Store(world, [owner]).run([]);
}

export function addChild(world: World, owner: Twin, relation: KeyedRelation, child: Twin): void {
  checkReach(world, owner.kind, owner);
  const inverse = PARENTS_OF[child.kind].find(({ key }) => key === relation.key)!;
  unspecifiedIf(child.hasEdited(inverse), 'adding a child whose belongs-to was assigned');
  unspecifiedIf(
    owner.held(relation).some((other) => other !== child && other.id === undefined && other.isSameRow(child)),
    'an untracked entity beside a copy of it',
  );
  if (!relation.many && world.replaces(relation)) replaceOnlyChild(world, owner, relation, child);
  world.setAll(child, pointerTo(relation.key, owner));
  new Store(world, [child]).run([]);
  keepInStep(world, owner, relation, (twins) => [
    ...twins.filter((other) => !other.isSameRow(child) && relation.many),
    child,
  ]);
}

/** After `add` on a has-one that replaces, a reload gives the new child. */
function replaceOnlyChild(world: World, owner: Twin, relation: KeyedRelation, child: Twin): void {
  const [kind] = relation.targets;
  const rows = relatedRows(world, { ...relation, many: true }, owner.values).map(([, row]) => row);
  const others = new Read(world).entities(kind, rows, []).filter(({ id }) => id !== child.id);
  const [loaded] = owner.heldBefore(relation).filter((other) => !other.isSameRow(child));
  unspecifiedIf(
    others.length > 1 ||
      owner.hasEdited(relation) ||
      (loaded && (!loaded.stored || loaded.id !== others[0]?.id)),
    'which row a has-one replaces when it does not hold the only one',
  );
  if (others.length === 0) return;
  const old = loaded ?? others[0];
  unspecifiedIf(
    old.editedFields().length > 0 || PARENTS_OF[kind].some((other) => old.hasEdited(other)),
    'replacing an edited child',
  );
  removeTracked(world, old);
}

export function attach(
  world: World,
  owner: Twin,
  relation: LinkRelation,
  targets: readonly Linked[],
  level?: number,
): void {
  const [kind] = relation.targets;
  const { links } = world.tables;
  checkReach(world, owner.kind, owner);
  for (const target of targets) checkReach(world, kind, target);
  for (const target of targets) {
    const id = idOf(target)!;
    const link = linkBetween(relation, owner.id!, id);
    world.put(links, link, level ?? links.get(link) ?? 1);
    if (owner.values[relation.name] === undefined) continue;
    const listed = owner.held(relation).find((other) => other.id === id);
    const twin = listed ?? (target instanceof Twin ? target : fetch(world, kind, id));
    keepInStep(world, owner, relation, (twins) =>
      twins.some((other) => other.id === id) ? twins : [...twins, twin],
    );
  }
}

function fetch(world: World, kind: Kind, id: number): Twin {
  unspecifiedIf(world.pattern.frozen, 'an entity that no caller can reach');
  return new Read(world).entities(kind, [world.rowOf({ kind, id })!], [])[0];
}

/** Without targets it removes the links to every row that the relation can see. Gives their number. */
export function detach(
  world: World,
  owner: Twin,
  relation: LinkRelation,
  targets?: readonly Linked[],
): number {
  checkReach(world, owner.kind, owner);
  for (const target of targets ?? []) {
    const row = world.rowOf({ kind: relation.targets[0], id: idOf(target) });
    unspecifiedIf(!world.isVisible(row), 'detaching a row that the relation cannot see');
  }
  const ids = targets?.map(idOf) ?? relatedRows(world, relation, owner.values).map(([, row]) => row.id);
  return unlink(world, owner, relation, ids);
}

function unlink(world: World, owner: Twin, relation: LinkRelation, ids: readonly number[]): number {
  const { links } = world.tables;
  const found = ids.map((id) => linkBetween(relation, owner.id!, id)).filter((link) => links.has(link));
  for (const link of found) world.put(links, link, undefined);
  keepInStep(world, owner, relation, (twins) => twins.filter(({ id }) => !ids.includes(id!)));
  return found.length;
}

export function sync(world: World, owner: Twin, relation: LinkRelation, targets: readonly Linked[]): void {
  checkReach(world, owner.kind, owner);
  const visible = relatedRows(world, relation, owner.values).map(([, row]) => row.id);
  unlink(
    world,
    owner,
    relation,
    visible.filter((id) => !targets.map(idOf).includes(id)),
  );
  attach(world, owner, relation, targets);
}

export function addLinked(world: World, owner: Twin, relation: LinkRelation, target: Twin): void {
  checkReach(world, owner.kind, owner);
  new Store(world, [target]).run([]);
  attach(world, owner, relation, [target]);
}

/** A write by query changes the rows that a read would give, and no entity. Without values it deletes. */
export function writeByQuery(world: World, rows: readonly [Kind, Row][], values: Row | undefined): number {
  for (const [kind, { id }] of rows) {
    unspecifiedIf(
      !world.rowOf({ kind, id }),
      'whether a delete counts a row that its own cascade took first',
    );
    if (values || world.isSoft(kind)) world.updateRow(kind, id, values ?? { deletedAt: true });
    else world.deleteRow(kind, id);
  }
  return rows.length;
}

import { readValues } from '../../entities/access/read-entity';
import { changedColumns } from '../../entities/tracking/changes';
import { trackerOf } from '../../entities/tracking/tracker';
import { InvalidValueError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Relation } from '../../model/relation';
import { groupBy } from '../../support/objects';
import { STORE } from '../entities/dispatch';
import { agrees, assignedRelations, lacksKey, linkTo, pointerToOwner } from '../entities/foreign-keys';
import type { Batch, ChangeSet, Claim, Opening, Orphans, Task } from './change-set';

/** An entity cannot be written until another one is, since it points at that one's new row or new key. */
interface Wait {
  readonly entity: object;
  readonly target: object;
  readonly through: Relation | Claim;
  /** The foreign key's columns, and whether the target already has the values for them. */
  readonly key: readonly Column[];
  readonly keyed: boolean;
}

export interface StoreStep {
  readonly batch: Batch;
  readonly entities: readonly object[];
  /** The keys that these entities go without for now, because their targets point back at them. */
  readonly withheld: ReadonlyMap<object, readonly (Relation | Claim)[]>;
}

export type WriteStep = StoreStep | Opening | Orphans | Task;

/** Puts the stages in an order in which every foreign key has its row. It keeps their own order wherever it can. */
export function schedule(changes: ChangeSet): WriteStep[] {
  const due = [...changes.batches.keys()].filter((entity) => isDue(changes, entity));
  const isStored = new Set(due);
  let waits = due.flatMap((entity) => waitsOf(changes, entity)).filter(({ target }) => isStored.has(target));
  const withheld = new Map<object, (Relation | Claim)[]>();

  let { steps, blocked } = inOrder(changes, due, waits, withheld);
  const cyclic = (): Wait[] =>
    withinCycles(waits.filter(({ entity, target }) => blocked.has(entity) && blocked.has(target)));
  const lift = (lifted: ReadonlySet<Wait>): void => {
    waits = waits.filter((wait) => !lifted.has(wait));
    ({ steps, blocked } = inOrder(changes, due, waits, withheld));
  };

  // A cycle is broken at the keys that may be null for a while. Failing that, the database judges the keys that are known.
  if (blocked.size > 0) {
    const optional = cyclic().filter(({ key }) => key.some(({ field }) => field.nullable));
    for (const { entity, through } of optional)
      withheld.set(entity, [...(withheld.get(entity) ?? []), through]);
    lift(new Set(optional));
  }
  if (blocked.size > 0) lift(new Set(cyclic().filter(({ keyed }) => keyed)));
  if (blocked.size > 0) throw unbreakable(cyclic());
  return [...steps, ...secondWrites(changes, withheld)];
}

function isDue({ progress, claims, batches }: ChangeSet, entity: object): boolean {
  if (progress.removed.has(entity)) return false;
  if (!progress.stored.has(entity) || progress.unfinished.has(entity)) return true;
  const model = (batches.get(entity) as Batch).model.modelOf(entity);
  return (claims.get(entity) ?? []).some(
    ({ link, owner }) =>
      (owner && lacksKey(link.owner, owner, link.ownerColumns)) ||
      !pointerToOwner(link, owner).values.every((fixed) => agrees(model, entity, fixed)),
  );
}

function waitsOf({ claims, batches }: ChangeSet, entity: object): Wait[] {
  const waits: Wait[] = [];
  const add = (
    through: Relation | Claim,
    key: readonly Column[],
    model: Model,
    target: object,
    pointedAt: readonly Column[],
  ): void => {
    if (!batches.has(target)) return;
    const member = model.modelOf(target);
    const snapshot = trackerOf(model).get(target);
    const keyed = !lacksKey(model, target, pointedAt);
    const ready =
      snapshot &&
      !changedColumns(member, readValues(member, target), snapshot).some((column) =>
        pointedAt.includes(column),
      );
    if (!ready && !(keyed && target === entity)) waits.push({ entity, target, through, key, keyed });
  };
  for (const claim of claims.get(entity) ?? []) {
    const { link, owner } = claim;
    if (owner) add(claim, link.targetColumns, link.owner, owner, link.ownerColumns);
  }
  for (const [relation, related] of assignedRelations(
    (batches.get(entity) as Batch).model.modelOf(entity),
    entity,
  )) {
    const link = related && linkTo(relation, related);
    if (link) add(relation, link.ownerColumns, link.target, related, link.targetColumns);
  }
  return waits;
}

function inOrder(
  { stages, batches }: ChangeSet,
  due: readonly object[],
  waits: readonly Wait[],
  withheld: StoreStep['withheld'],
): { steps: WriteStep[]; blocked: Set<object> } {
  const batchOf = (entity: object): Batch => batches.get(entity) as Batch;
  const members = groupBy(due, batchOf);
  const waiting = groupBy(waits, ({ target }) => target);
  const pending = new Map(
    Array.from(
      groupBy(waits, ({ entity }) => entity),
      ([entity, own]) => [entity, own.length],
    ),
  );
  /** Those whose batch has come up, by their place in it. */
  const overdue = new Map<object, number>();
  const steps: WriteStep[] = [];
  let postponed: Task[] = [];
  const toCome = new Set(members.keys());
  let place = 0;

  for (const stage of stages) {
    if ('opens' in stage || 'link' in stage) steps.push(stage);
    else if ('run' in stage) postponed.push(stage);
    else {
      toCome.delete(stage);
      let ready: object[] = [];
      for (const entity of members.get(stage) ?? []) {
        if (pending.get(entity)) overdue.set(entity, place++);
        else ready.push(entity);
      }
      while (ready.length > 0) {
        for (const [batch, entities] of groupBy(ready, batchOf)) steps.push({ batch, entities, withheld });
        const freed = ready
          .flatMap((target) => waiting.get(target) ?? [])
          .filter(({ entity }) => {
            pending.set(entity, (pending.get(entity) as number) - 1);
            return pending.get(entity) === 0 && overdue.has(entity);
          });
        ready = freed
          .map(({ entity }) => entity)
          .sort((a, b) => (overdue.get(a) as number) - (overdue.get(b) as number));
        for (const entity of ready) overdue.delete(entity);
      }
    }
    const isEarly = (task: Task): boolean =>
      task.pointsAt?.().some((entity) => toCome.has(batchOf(entity))) === true;
    if (overdue.size > 0 || postponed.some(isEarly)) continue;
    steps.push(...postponed);
    postponed = [];
  }
  return { steps, blocked: new Set(overdue.keys()) };
}

/** Leaves out the waits of entities that only stand behind a cycle. */
function withinCycles(waits: readonly Wait[]): Wait[] {
  const own = groupBy(waits, ({ entity }) => entity);
  const waiters = new Map(
    Array.from(
      groupBy(waits, ({ target }) => target),
      ([target, list]) => [target, list.length],
    ),
  );
  const behind = new Set([...own.keys()].filter((entity) => !waiters.has(entity)));
  for (const entity of behind) {
    for (const { target } of own.get(entity) ?? []) {
      waiters.set(target, (waiters.get(target) as number) - 1);
      if (waiters.get(target) === 0) behind.add(target);
    }
  }
  return waits.filter(({ entity }) => !behind.has(entity));
}

function secondWrites({ batches }: ChangeSet, withheld: StoreStep['withheld']): StoreStep[] {
  return Array.from(
    groupBy(withheld.keys(), (entity) => (batches.get(entity) as Batch).model),
    ([model, entities]) => ({
      batch: { model, mode: STORE },
      entities,
      withheld: new Map(),
    }),
  );
}

function unbreakable(cyclic: readonly Wait[]): InvalidValueError {
  const names = new Set(cyclic.map(({ key: [{ owner, name }] }) => `${owner}.${name}`));
  return new InvalidValueError(
    `New entities point at each other through ${[...names].join(' and ')}, so none of them can be inserted first. Declare one of these fields with \`nullable: true\`.`,
  );
}

import { inFormOf, listOf } from '../entities/access/collections';
import { hasOverlay } from '../entities/access/overlay';
import { readValues } from '../entities/access/read-entity';
import { followPredecessor, successorOf } from '../entities/hydration/successor';
import { changedColumns, valuesByName } from '../entities/tracking/changes';
import { ambientJournal } from '../entities/tracking/journal';
import { trackerOf } from '../entities/tracking/tracker';
import { InvalidQueryError, VetoedError } from '../errors';
import type { Model } from '../model/model';
import { familyHears } from '../model/notify';
import { withCallerStack } from '../support/caller-stack';
import { checkOptions } from '../support/check-options';
import type { Properties } from '../support/objects';
import { STORE, storeRunsUserCode, writeInProgress } from './entities/dispatch';
import { pendingPointers } from './entities/foreign-keys';
import { eventsOf, type Removal, removeEntities } from './entities/remove';
import { STORE_EVENTS, storeEntities, type StoreMode } from './entities/store';
import { conflictKey } from './entities/upsert';
import { graphOf } from './graph/graph-paths';
import { removeGraph, restoreGraph } from './graph/remove-graph';
import { storeList, writeChanges } from './graph/write-changes';
import { checkWritable, type Guard, runWrite, Veto } from './write-operation';

interface Options {
  readonly with?: unknown;
  readonly by?: unknown;
  readonly skipDuplicates?: boolean;
  readonly withoutGlobalScopes?: boolean;
}

/** For the writes that resolve to false on a veto. */
export async function unlessVetoed(write: () => Promise<unknown>): Promise<boolean> {
  try {
    await write();
    return true;
  } catch (error) {
    if (error instanceof Veto) return false;
    throw withCallerStack(error);
  }
}

export async function orThrowVeto<Result>(write: () => Promise<Result>): Promise<Result> {
  try {
    return await write();
  } catch (error) {
    throw withCallerStack(error instanceof Veto ? new VetoedError(error.message) : error);
  }
}

export function checkedOptions(method: string, options: unknown, known: readonly (keyof Options)[]): Options {
  if (options === undefined) return {};
  checkOptions(method, options, [...known, 'withoutGlobalScopes'], InvalidQueryError);
  return options as Options;
}

/** A transaction is opened only when there is more than one thing to undo. */
function guardFor(runsUserCode: boolean, entities: readonly unknown[]): Guard {
  return runsUserCode ? 'ambient' : entities.length > 1 ? 'transaction' : 'none';
}

export function store(
  model: Model,
  kind: 'store' | 'insert' | 'upsert',
  given: unknown,
  options: unknown,
): Promise<void> {
  const settings = checkedOptions(
    kind,
    options,
    kind === 'store' ? ['with'] : kind === 'upsert' ? ['by'] : ['skipDuplicates'],
  );
  const unscoped = settings.withoutGlobalScopes === true;
  const entities = listOf(model, given) as object[];
  checkWritable(model);
  if (settings.with !== undefined) {
    const graph = graphOf(model, settings.with);
    return runWrite(model, 'ambient', unscoped, (operation) =>
      writeChanges(operation, (changes) => changes.addGraph(graph, entities)),
    );
  }
  const mode: StoreMode =
    kind === 'upsert'
      ? { kind, by: conflictKey(model, settings.by) }
      : { kind, skipsDuplicates: settings.skipDuplicates === true };
  const guard = guardFor(storeRunsUserCode(model), entities);
  return runWrite(model, guard, unscoped, (operation) => storeList(operation, model, entities, mode));
}

export async function save(model: Model, given: unknown, options: unknown): Promise<unknown> {
  const entities = listOf(model, given) as object[];
  const stored = await withSuccessors(model, entities, () => store(model, 'store', entities, options));
  return inFormOf(model, given, entities, stored);
}

/** Runs a write, and gives the entities as stored: new instances, for immutable ones. */
export async function withSuccessors(
  model: Model,
  entities: readonly object[],
  write: () => Promise<void>,
): Promise<object[]> {
  const successors = new Map<object, object>();
  const journal = ambientJournal(model);
  // Registered first, so that it runs once the entities themselves have been put back.
  journal.onRollback(() =>
    successors.forEach((copy, entity) => followPredecessor(model.modelOf(copy), entity, copy)),
  );
  await write();
  return entities.map((entity) => {
    const copy = hasOverlay(entity) ? successorOf(journal, model.modelOf(entity), entity) : entity;
    if (copy !== entity) successors.set(entity, copy);
    return copy;
  });
}

/** The default `storeEntity`, which an override reaches through `super`. */
export function storeDirectly(model: Model, entity: object): Promise<void> {
  checkWritable(model);
  const { mode = STORE, withoutGlobalScopes = false } = writeInProgress(entity) ?? {};
  const guard = guardFor(familyHears(model, STORE_EVENTS), [entity]);
  return runWrite(model, guard, withoutGlobalScopes, (operation) =>
    storeEntities(operation, model, [entity], mode),
  );
}

export function remove(model: Model, removal: Removal, given: unknown, options: unknown): Promise<void> {
  const settings = checkedOptions(removal, options, ['with']);
  const unscoped = settings.withoutGlobalScopes === true;
  const entities = listOf(model, given) as object[];
  if (settings.with !== undefined) {
    const graph = graphOf(model, settings.with);
    return runWrite(model, 'ambient', unscoped, (operation) =>
      removal === 'restore'
        ? restoreGraph(operation, graph, entities)
        : removeGraph(operation, graph, entities, removal),
    );
  }
  const guard = guardFor(familyHears(model, eventsOf(removal)), entities);
  return runWrite(model, guard, unscoped, (operation) => removeEntities(operation, model, entities, removal));
}

/** What a store would write, by field. For an untracked entity that is every field that is set. */
export function changesOf(given: Model, entity: object): Properties {
  const model = given.modelOf(entity);
  const values = readValues(model, entity);
  const own = valuesByName(changedColumns(model, values, trackerOf(model).get(entity)), values);
  return {
    ...Object.fromEntries(pendingPointers(model, entity).map(([{ name }, value]) => [name, value])),
    ...own,
  };
}

export function isDirty(model: Model, entity: object): boolean {
  return Object.keys(changesOf(model, entity)).length > 0 || !trackerOf(model).get(entity);
}

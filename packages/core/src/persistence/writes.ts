import { settled } from '../entities/hydration/build-entity';
import { changedColumns, valuesByName } from '../entities/tracking/changes';
import { readValues } from '../entities/access/read-entity';
import { trackerOf } from '../entities/tracking/tracker';
import { InvalidQueryError, VetoedError } from '../errors';
import type { Model } from '../model/model';
import { familyHears } from '../model/notify';
import { withCallerStack } from '../support/caller-stack';
import { checkOptions } from '../support/check-options';
import { type Properties, toList } from '../support/objects';
import { overridesStore, STORE, storeThroughMapper, writeInProgress } from './entities/dispatch';
import { pendingPointers } from './graph/foreign-keys';
import { GraphStore, removeGraph } from './graph/graph';
import { graphOf } from './graph/graph-paths';
import { eventsOf, type Removal, removeEntities } from './entities/remove';
import { STORE_EVENTS, storeEntities, type StoreMode } from './entities/store';
import { checkWritable, type Guard, runWrite, Veto } from './write-operation';
import { conflictColumns } from './entities/upsert';

interface Options {
  readonly with?: unknown;
  readonly by?: unknown;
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
  kind: StoreMode['kind'],
  given: unknown,
  options: unknown,
): Promise<void> {
  const settings = checkedOptions(
    kind,
    options,
    kind === 'store' ? ['with'] : kind === 'upsert' ? ['by'] : [],
  );
  const unscoped = settings.withoutGlobalScopes === true;
  const entities = Array.from(toList(given)) as object[];
  checkWritable(model);
  if (settings.with !== undefined) {
    const graph = graphOf(model, settings.with);
    return runWrite(model, 'ambient', unscoped, (operation) =>
      new GraphStore(operation).store(graph, entities),
    );
  }
  const mode: StoreMode = kind === 'upsert' ? { kind, by: conflictColumns(model, settings.by) } : { kind };
  const guard = guardFor(overridesStore(model) || familyHears(model, STORE_EVENTS), entities);
  return runWrite(model, guard, unscoped, (operation) =>
    storeThroughMapper(operation, model, entities, mode),
  );
}

export async function save(model: Model, given: unknown, options: unknown): Promise<unknown> {
  await store(model, 'store', given, options);
  const stored = (toList(given) as object[]).map((entity) => settled(model.modelOf(entity), entity));
  return Array.isArray(given) ? stored : stored[0];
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
  const settings = checkedOptions(removal, options, removal === 'restore' ? [] : ['with']);
  const unscoped = settings.withoutGlobalScopes === true;
  const entities = Array.from(toList(given)) as object[];
  if (settings.with !== undefined) {
    const graph = graphOf(model, settings.with);
    return runWrite(model, 'ambient', unscoped, (operation) =>
      removeGraph(operation, graph, entities, removal),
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

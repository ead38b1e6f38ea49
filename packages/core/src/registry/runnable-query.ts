import { inFormOf, listOf } from '../entities/access/collections';
import { InvalidQueryError } from '../errors';
import type { Model } from '../model/model';
import { relationWrites } from '../persistence/graph/relation-writes';
import { deleteAll, incrementAll, restoreAll, updateAll } from '../persistence/rows/bulk';
import { checkedOptions, orThrowVeto } from '../persistence/writes';
import { create } from '../plain-data/create';
import { fill } from '../plain-data/fill';
import { firstOrCreate, updateOrCreate } from '../plain-data/first-or-create';
import { make } from '../plain-data/make';
import { keysCondition } from '../query/filters/keys';
import { treeOf } from '../query/loads/tree-view';
import { mapperMethod, PLAN, type Planned, runScope } from '../query/plan/callbacks';
import { atMostOne, type Plan, requiring, revise } from '../query/plan/plan';
import { STEPS } from '../query/steps';
import { chunk, stream } from '../reading/batches';
import { keptReadingByKey, readingByKey } from '../reading/by-key';
import { loadOnto } from '../reading/load-onto';
import { cursorPaginate, paginate, simplePaginate } from '../reading/pages';
import { everyEntity, firstOrNull, firstOrThrow, read, readingOf, rootSql } from '../reading/read';
import { exists, pluck, summarize } from '../reading/summaries';
import { relationPlan } from '../relations/relation-plan';
import { withCallerStack } from '../support/caller-stack';
import { quote, suggest } from '../support/messages';

type Method = (plan: Plan, args: readonly unknown[]) => unknown;

/** The class behind the `Query` type. Its methods come from the tables below, which a mapper shares. */
export class RunnableQuery implements Planned {
  readonly [PLAN]: Plan;

  constructor(plan: Plan) {
    this[PLAN] = plan;
  }
}

/** Makes bad input reject instead of throw, with a stack that reaches the caller. */
function awaited(method: (plan: Plan, args: readonly unknown[]) => Promise<unknown>): Method {
  return async (plan, args) => {
    try {
      return await method(plan, args);
    } catch (error) {
      throw withCallerStack(error);
    }
  };
}

function scoped(subject: string, plan: Plan, scope: unknown, args: readonly unknown[]): unknown {
  const [result, continued] = runScope(subject, plan, scope, args);
  return continued ? new RunnableQuery(continued) : result;
}

function localScope(plan: Plan, [name, ...args]: readonly unknown[]): unknown {
  const { model } = plan;
  const scope = mapperMethod(model, 'scope', name);
  if (scope) return scoped(`The scope ${quote(name)} of ${model.name}`, plan, scope, args);
  const known = model.lineage
    .flatMap(({ mapper }) => methodNames(mapper))
    .flatMap((method) => /^scope(\p{Lu}.*)/u.exec(method)?.[1] ?? []);
  throw new InvalidQueryError(
    `${model.name} has no scope ${quote(name)}. ${suggest(
      name,
      known.map((found) => found[0].toLowerCase() + found.slice(1)),
    )}`,
  );
}

function methodNames(object: object | null): string[] {
  return object
    ? [...Object.getOwnPropertyNames(object), ...methodNames(Object.getPrototypeOf(object) as object | null)]
    : [];
}

/** What both a query and a mapper can do. */
const QUERY_METHODS: Readonly<Record<string, Method>> = {
  ...Object.fromEntries(
    Object.entries(STEPS).map(([name, step]): [string, Method] => [
      name,
      (plan, args) => new RunnableQuery(step(plan, args)),
    ]),
  ),
  scope: localScope,
  apply: (plan, [scope, ...args]) => scoped("apply's callback", plan, scope, args),
  getTree: (plan) => treeOf(plan),
  toSql: rootSql,

  get: (plan) => read(() => readingOf(plan), everyEntity),
  all: (plan) => read(() => readingOf(plan), everyEntity),
  first: (plan) => read(() => readingOf(atMostOne(plan)), firstOrNull),
  firstOrFail: (plan) => read(() => readingOf(atMostOne(plan)), firstOrThrow),
  find: (plan, [key]) => read(() => readingByKey(plan, key), firstOrNull),
  findOrFail: (plan, [key]) => read(() => readingByKey(plan, key), firstOrThrow),
  findMany: (plan, [keys]) =>
    read(() => readingOf(requiring(plan, keysCondition(plan.model, keys))), everyEntity),
  count: awaited((plan) => summarize(plan, 'count')),
  exists: awaited(exists),
  sum: awaited((plan, [field]) => summarize(plan, 'sum', field)),
  avg: awaited((plan, [field]) => summarize(plan, 'avg', field)),
  min: awaited((plan, [field]) => summarize(plan, 'min', field)),
  max: awaited((plan, [field]) => summarize(plan, 'max', field)),
  pluck: awaited((plan, [field]) => pluck(plan, field)),

  paginate: awaited((plan, [perPage, page]) => paginate(plan, perPage, page)),
  simplePaginate: awaited((plan, [perPage, page]) => simplePaginate(plan, perPage, page)),
  cursorPaginate: awaited((plan, [perPage, cursor]) => cursorPaginate(plan, perPage, cursor)),
  chunk: awaited((plan, [size, callback]) => chunk(plan, size, callback, false)),
  chunkById: awaited((plan, [size, callback]) => chunk(plan, size, callback, true)),
  stream: (plan, [size]) => stream(plan, size),
};

/** A mapper has none of these, so that a stray `users.delete()` cannot be written. */
const BULK_WRITES: Readonly<Record<string, Method>> = {
  allRows: (plan) => new RunnableQuery(revise(plan, { allRows: true })),
  update: awaited((plan, [values]) => updateAll(plan, values)),
  increment: awaited((plan, args) => incrementAll(plan, args[0], args.length > 1 ? args[1] : 1, 1)),
  decrement: awaited((plan, args) => incrementAll(plan, args[0], args.length > 1 ? args[1] : 1, -1)),
  delete: awaited((plan) => deleteAll(plan, false)),
  forceDelete: awaited((plan) => deleteAll(plan, true)),
  restore: awaited(restoreAll),
};

/** `mapper.load`, whose overloads are declared beside those of `with`. */
const load: Method = awaited(async (plan, [entities, relations, options]) => {
  const { withoutGlobalScopes } = checkedOptions('load', options, []);
  const list = listOf(plan.model, entities) as object[];
  const loaded = await loadOnto(STEPS.with(plan, [relations]), list, withoutGlobalScopes === true);
  return inFormOf(plan.model, entities, list, loaded);
});

/** A mapper's plan is always its blank one. */
export const MAPPER_METHODS: Readonly<Record<string, Method>> = {
  ...QUERY_METHODS,
  find: (plan, [key]) => read(() => keptReadingByKey(plan, key), firstOrNull),
  findOrFail: (plan, [key]) => read(() => keptReadingByKey(plan, key), firstOrThrow),
  load,
};

/** What only the type `DataMapper` shows. */
export const DATA_METHODS: Readonly<Record<string, Method>> = {
  make: ({ model }, [data, options]) => make(model, data, options),
  fill: ({ model }, [entity, data, options]) => fill(model, entity, data, options),
  create: ({ model }, [data, options]) => orThrowVeto(() => create(model, data, options)),
  firstOrCreate: ({ model }, [match, rest, options]) =>
    orThrowVeto(() => firstOrCreate(model, match, rest, options)),
  updateOrCreate: ({ model }, [match, values, options]) =>
    orThrowVeto(() => updateOrCreate(model, match, values, options)),
};

export function installMethods<Host>(
  prototype: Host,
  methods: Readonly<Record<string, Method>>,
  planOf: (host: Host) => Plan,
): void {
  for (const [name, method] of Object.entries(methods)) {
    const { [name]: value } = {
      [name](this: Host, ...args: unknown[]): unknown {
        return method(planOf(this), args);
      },
    };
    Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
  }
}

installMethods(RunnableQuery.prototype, { ...QUERY_METHODS, ...BULK_WRITES }, (query) => query[PLAN]);

/** The query of one entity's relation, with that relation's writes. */
export function relationQuery(given: Model, entity: object, name: unknown): RunnableQuery {
  const model = given.modelOf(entity);
  const relation = model.relation(name);
  return Object.assign(
    new RunnableQuery(relationPlan(model, entity, relation)),
    relationWrites(model, entity, relation),
  );
}

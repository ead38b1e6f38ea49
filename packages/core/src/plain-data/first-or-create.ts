import { currentTransaction } from '../adapter/ambient';
import type { RowLock } from '../adapter/dialects/dialect';
import { runImplicitTransaction } from '../adapter/transactions/run-transaction';
import { InvalidQueryError, SerializationError, UniqueViolationError } from '../errors';
import type { Model } from '../model/model';
import { Veto } from '../persistence/write-operation';
import { save, store } from '../persistence/writes';
import { comparison } from '../query/filters/comparisons';
import { atMostOne, blankPlan, type Plan, requiring, revise, rowOperand } from '../query/plan/plan';
import { visiblePlan } from '../reading/look-up';
import { firstOrNull, read, readingOf } from '../reading/read';
import { quote } from '../support/messages';
import type { Properties } from '../support/objects';
import { create, createOptions, type CreateOptions } from './create';
import { assign } from './fill';
import { Maker } from './make';
import { checkData } from './values';

export async function firstOrCreate(
  model: Model,
  match: unknown,
  rest: unknown = {},
  options?: unknown,
): Promise<object> {
  return (await findOrCreate('firstOrCreate', model, match, rest, createOptions('firstOrCreate', options)))
    .entity;
}

export async function updateOrCreate(
  model: Model,
  match: unknown,
  values: unknown,
  options: unknown,
): Promise<object> {
  const settings = createOptions('updateOrCreate', options);
  checkData('updateOrCreate', model, values);
  const maker = new Maker(settings);
  for (const name of Object.keys(values)) {
    if (model.relations.has(name))
      throw new InvalidQueryError(
        `updateOrCreate takes fields, but ${quote(name)} is a relation. Give its foreign key.`,
      );
    maker.checkSettable(model, name, values[name]);
  }
  const { entity, plan, created } = await findOrCreate('updateOrCreate', model, match, values, settings);
  if (created) return entity;
  const update = (found: object): Promise<object> =>
    save(model, assign(model.modelOf(found), found, values), {
      withoutGlobalScopes: settings.withoutGlobalScopes,
    }) as Promise<object>;
  if (!model.version) return update(entity);
  // The caller has seen no version, so a racing update is no conflict. The lock makes them take turns.
  return runImplicitTransaction(model.connection, true, async () =>
    update((await first(revise(plan, { lock: EXCLUSIVE }))) ?? entity),
  );
}

const SHARED: RowLock = { shared: true, wait: 'wait' };
const EXCLUSIVE: RowLock = { shared: false, wait: 'wait' };

function first(plan: Plan): Promise<object | null> {
  return read(() => readingOf(atMostOne(plan)), firstOrNull);
}

async function findOrCreate(
  method: string,
  model: Model,
  match: unknown,
  rest: unknown,
  settings: CreateOptions,
): Promise<{ entity: object; plan: Plan; created: boolean }> {
  checkData(method, model, match);
  checkData(method, model, rest);
  const names = Object.keys(match);
  if (names.length === 0) throw new InvalidQueryError(`${method} needs at least one field to match by.`);
  const conditions = names.map((name) =>
    comparison(blankPlan(model), rowOperand(model.column(name)), '=', match[name]),
  );
  const data = { ...rest, ...match };
  // Bad data is refused whether or not the row exists.
  new Maker(settings).entity(model, data);
  const plan = revise(requiring(visiblePlan(model, settings.withoutGlobalScopes === true), ...conditions), {
    primary: true,
  });
  const found = await first(plan);
  if (found) return { entity: found, plan, created: false };

  const { connection } = model;
  const inTransaction = currentTransaction(connection) !== undefined;
  const insert = (): Promise<object> => create(model, data, settings) as Promise<object>;
  try {
    return {
      entity: await (inTransaction ? runImplicitTransaction(connection, true, insert) : insert()),
      plan,
      created: true,
    };
  } catch (error) {
    if (!(error instanceof UniqueViolationError)) throw error;
    // A lock reads the latest row even where the transaction's snapshot is older.
    const winner = await first(inTransaction ? revise(plan, { lock: SHARED }) : plan);
    if (winner) return { entity: winner, plan, created: false };
    if (inTransaction && connection.dialect.errorsAbortTransaction)
      await checkSnapshot(model, data, settings);
    throw error;
  }
}

/**
 * Above read committed, PostgreSQL cannot read the row that won the race. An insert that skips duplicates throws
 * `SerializationError` in just that case, which `retries` can handle. It is rolled back whatever it does.
 */
async function checkSnapshot(model: Model, data: Properties, settings: CreateOptions): Promise<void> {
  await runImplicitTransaction(model.connection, true, async () => {
    const entity = new Maker(settings).entity(model, data);
    await store(model, 'insert', entity, {
      skipDuplicates: true,
      withoutGlobalScopes: settings.withoutGlobalScopes,
    });
    throw new Veto('The insert was only a test.');
  }).catch((error: unknown) => {
    if (error instanceof SerializationError) throw error;
  });
}

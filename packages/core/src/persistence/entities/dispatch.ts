import type { Model } from '../../model/model';
import { familyHears } from '../../model/notify';
import { checkWritable, Veto, type WriteOperation } from '../write-operation';
import { STORE_EVENTS, storeEntities, type StoreMode } from './store';

export const STORE: StoreMode = { kind: 'store' };
export const CREATE: StoreMode = { kind: 'create' };

/** The write that each entity belongs to while an overridden `storeEntity` has it, for `super.storeEntity` to find. */
const handedOver = new WeakMap<object, { readonly mode: StoreMode; readonly withoutGlobalScopes: boolean }>();

function overridesStore(model: Model): boolean {
  return model.family.some(({ overrides }) => overrides.storeEntity);
}

export function writeInProgress(entity: object): ReturnType<typeof handedOver.get> {
  return handedOver.get(entity);
}

/** Stores entities in batches, or one by one through a mapper that overrides `storeEntity`. */
export async function storeThroughMapper(
  operation: WriteOperation,
  model: Model,
  entities: readonly unknown[],
  mode: StoreMode = STORE,
): Promise<void> {
  checkWritable(model);
  if (!overridesStore(model)) return storeEntities(operation, model, entities, mode);
  const members = entities.map((entity) => model.modelOf(entity));
  for (const [index, entity] of (entities as object[]).entries()) {
    const mapper = members[index].overrides.storeEntity ?? members[index].mapper;
    handedOver.set(entity, { mode, withoutGlobalScopes: operation.withoutGlobalScopes });
    try {
      if ((await mapper.storeEntity(entity)) === false)
        throw new Veto(`The storeEntity of ${model.name} declined, so nothing was written.`);
    } finally {
      handedOver.delete(entity);
    }
  }
}

/** Whether a store of the class runs code of the user's, which may write or change entities itself. */
export function storeRunsUserCode(model: Model): boolean {
  return overridesStore(model) || familyHears(model, STORE_EVENTS);
}

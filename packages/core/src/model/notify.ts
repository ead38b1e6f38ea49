import { isThenable } from '../support/objects';
import type { PersistenceContext, PersistenceEvent } from './events';
import type { Model } from './model';

export type EventDetails = Partial<Omit<PersistenceContext, 'event' | 'mapper'>>;

/** Calls an entity's listeners in turn; false if one vetoed. `details` is asked anew for each, as one may change the entity. */
export async function notify(
  model: Model,
  event: PersistenceEvent,
  entity: object,
  details: () => EventDetails,
): Promise<boolean> {
  const vetoable = event.endsWith('ing');
  for (const listener of model.listenersOf(event)) {
    const context: PersistenceContext = {
      event,
      mapper: model.mapper as never,
      isNew: false,
      changes: {},
      previous: {},
      affectedRows: undefined,
      withoutGlobalScopes: false,
      ...details(),
    };
    const returned = listener(entity as never, context);
    if ((isThenable(returned) ? await returned : returned) === false && vetoable) return false;
  }
  return true;
}

export function familyHears(model: Model, events: readonly PersistenceEvent[]): boolean {
  for (const member of model.family) for (const event of events) if (member.hears(event)) return true;
  return false;
}

import type { EntityMapper } from '../entity-mapper';
import { DefinitionError } from '../errors';
import { quote, suggest } from '../support/messages';
import type { Untyped } from '../support/untyped';

// prettier-ignore
export const PERSISTENCE_EVENTS = [
  'storing', 'creating', 'created', 'updating', 'updated', 'stored',
  'removing', 'removed', 'restoring', 'restored', 'loaded',
] as const;

/** What a listener can hear: an `…ing` event comes before its write, and the others after. */
export type PersistenceEvent = (typeof PERSISTENCE_EVENTS)[number];

/** What a listener is told besides the entity. */
export interface PersistenceContext<Entity extends object = Untyped> {
  /** Which one fired, for a listener of several. */
  readonly event: PersistenceEvent;
  /** The mapper of the entity at hand. */
  readonly mapper: EntityMapper<Entity>;
  /** Whether the write is an insert; `undefined` for an upsert, where only the database knows. */
  readonly isNew: boolean | undefined;
  /** The new values of the fields that are, or were, written. */
  readonly changes: Readonly<Record<string, unknown>>;
  /** What an update's `changes` held before. */
  readonly previous: Readonly<Record<string, unknown>>;
  /** After the write: 1, or 0 if there was nothing to do. */
  readonly affectedRows: number | undefined;
  /** Whether the call had that option. */
  readonly withoutGlobalScopes: boolean;
}

/** May be async. Returning `false` from an `…ing` event vetoes the write, and throwing undoes it. */
export type PersistenceListener<Entity extends object = Untyped> = (
  entity: Entity,
  context: PersistenceContext<Entity>,
) => unknown;

export function checkListener(
  event: unknown,
  listener: unknown,
  owner?: string,
): asserts event is PersistenceEvent {
  const prefix = owner === undefined ? '' : `${owner}: `;
  if (!PERSISTENCE_EVENTS.includes(event as PersistenceEvent)) {
    throw new DefinitionError(
      `${prefix}There is no event ${quote(event)}. ${suggest(event, PERSISTENCE_EVENTS)}`,
    );
  }
  if (typeof listener !== 'function')
    throw new DefinitionError(`${prefix}The listener of ${quote(event)} must be a function.`);
}

import type { FieldMap } from '../definition/field-options';
import type { EntityMapper } from '../entity-mapper';
import type { PersistenceEvent, PersistenceListener } from '../model/events';
import type { Constraint } from '../query/api/query';
import type { Lenient, Untyped } from '../support/untyped';

/** Values by field name. It is called once for each write, however many entities that holds. */
export type Stamp = (mapper: EntityMapper<object, Untyped>) => Readonly<Record<string, unknown>>;

/**
 * Something that several mappers share. Timestamps, soft deletes, versions and `blameable` are behaviours.
 *
 * @example
 * const tenant: Behavior = {
 *   fields: { tenantId: 'integer' },
 *   globalScopes: { tenant: (query) => query.where('tenantId', currentTenant()) },
 *   onInsert: () => ({ tenantId: currentTenant() }),
 * };
 */
export interface Behavior<Entity extends object = Untyped> {
  /** Added unless the class declares them. */
  readonly fields?: FieldMap;
  /** Conditions on every query, by name. They run anew for each query. */
  readonly globalScopes?: Readonly<Record<string, Lenient<Constraint<Entity>, Entity>>>;
  /** A listener for each persistence event that the behaviour needs. */
  readonly listeners?: {
    readonly [Event in PersistenceEvent]?: Lenient<PersistenceListener<Entity>, Entity>;
  };
  /** Values for the fields that a new row leaves unset. They also reach `upsert`, which fires no `creating`. */
  readonly onInsert?: Stamp;
  /** Values for every update that changes a row, those by query included. The caller's own values win. */
  readonly onUpdate?: Stamp;
  /** What `latest()` and `oldest()` order by. */
  readonly createdAtField?: string;
  /** Removing sets this field to the current time and keeps the row, which queries then leave out. */
  readonly deletedAtField?: string;
  /** Every update and delete checks this field, and every update raises it. */
  readonly versionField?: string;
}

/** Gives the field of a class that serves for a default name such as `createdAt`. */
export type FieldFinder = (defaultName: string) => string;

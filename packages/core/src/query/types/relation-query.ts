import type { IsUntyped } from '../../support/untyped';
import type { Key } from './operands';
import type { Query } from './query';
import type { PartOf } from './results';

/** A related entity, or its key. */
export type Related<Entity> = Entity | PartOf<Entity> | Key;

export type PivotValues = Readonly<Record<string, unknown>>;

/** A link together with the values of its pivot's fields. */
export type RelatedWithPivot<Entity> = readonly [related: Related<Entity>, pivot: PivotValues];

/** The keys of the targets whose links `sync` made, removed and changed. */
export interface RelationSyncResult {
  attached: unknown[];
  detached: unknown[];
  updated: unknown[];
}

/** The writes of a relation. They reach the database at once, and keep a loaded relation in step. */
export interface RelationWrites<Entity> {
  /** Many-to-many: links those that are not linked yet. */
  attach(
    related: Related<Entity> | readonly (Related<Entity> | RelatedWithPivot<Entity>)[],
    pivot?: PivotValues,
  ): Promise<void>;
  /** Many-to-many: removes these links, or all of them when called with no argument. Resolves to their number. */
  detach(...related: [] | [Related<Entity> | readonly Related<Entity>[]]): Promise<number>;
  /** Many-to-many: makes these the only links. Links to rows that a scope hides are left alone. */
  sync(
    related: readonly (Related<Entity> | RelatedWithPivot<Entity>)[],
    pivot?: PivotValues,
  ): Promise<RelationSyncResult>;
  updatePivot(related: Related<Entity> | readonly Related<Entity>[], pivot: PivotValues): Promise<number>;
  /** Belongs-to: points the owner at this entity, and stores the owner. */
  associate(related: Entity | PartOf<Entity>): Promise<void>;
  dissociate(): Promise<void>;
  /** Stores these entities as part of the relation. */
  add(
    related: Entity | PartOf<Entity> | readonly (Entity | PartOf<Entity>)[],
    pivot?: PivotValues,
  ): Promise<void>;
}

/**
 * The query of one entity's relation.
 *
 * @example
 * await users.relation(ada, 'posts').latest().limit(5).get();
 * await users.relation(ada, 'roles').attach(admin, { level: 2 });
 */
export interface RelationQuery<Entity>
  extends Query<Entity>, RelationWrites<IsUntyped<Entity> extends true ? object : Entity> {}

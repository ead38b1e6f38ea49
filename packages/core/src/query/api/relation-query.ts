import type { IsUntyped } from '../../support/untyped';
import type { Key } from './operands';
import type { Query } from './query';
import type { PartOf } from './results';

/** A related entity, or its key. */
export type Related<Entity> = Entity | PartOf<Entity> | Key;

export type PivotValues = Readonly<Record<string, unknown>>;

/** A link together with the values of its pivot's fields. */
export type RelatedWithPivot<Entity> = readonly [related: Related<Entity>, pivot: PivotValues];

/** What a relation's `sync` did, by the keys of the targets. */
export interface RelationSyncResult {
  /** Those that got a link. */
  attached: unknown[];
  /** Those that lost their link. */
  detached: unknown[];
  /** Those whose link got other pivot values. */
  updated: unknown[];
}

/** The writes of a relation. They reach the database at once, and keep a loaded relation in step. */
export interface RelationWrites<Entity> {
  /**
   * Many-to-many: makes the missing links, and gives the others these pivot values.
   *
   * @example
   * await users.relation(ada, 'roles').attach(admin, { level: 2 });
   */
  attach(
    related: Related<Entity> | Iterable<Related<Entity> | RelatedWithPivot<Entity>>,
    pivot?: PivotValues,
  ): Promise<void>;
  /**
   * Many-to-many: removes these links, or all of them when called with no argument. Resolves to their number.
   *
   * @example
   * await users.relation(ada, 'roles').detach([admin, 7]);
   */
  detach(...related: [] | [Related<Entity> | Iterable<Related<Entity>>]): Promise<number>;
  /**
   * Many-to-many: makes these the only links. Links to rows that a scope hides are left alone.
   *
   * @example
   * const { attached } = await users.relation(ada, 'roles').sync([[admin, { level: 3 }], 7]);
   */
  sync(
    related: Iterable<Related<Entity> | RelatedWithPivot<Entity>> & object,
    pivot?: PivotValues,
  ): Promise<RelationSyncResult>;
  /**
   * Many-to-many: changes the values of existing links. Resolves to their number.
   *
   * @example
   * await users.relation(ada, 'roles').updatePivot(admin, { level: 3 });
   */
  updatePivot(related: Related<Entity> | Iterable<Related<Entity>>, pivot: PivotValues): Promise<number>;
  /**
   * Belongs-to and morph-to: points the owner at this entity, and stores the owner.
   *
   * @example
   * await posts.relation(post, 'author').associate(grace);
   */
  associate(related: Entity | PartOf<Entity>): Promise<void>;
  /**
   * Belongs-to and morph-to: sets the owner's key to `null`, and stores the owner.
   *
   * @example
   * await posts.relation(post, 'author').dissociate();
   */
  dissociate(): Promise<void>;
  /**
   * Stores these entities as part of the relation.
   *
   * @example
   * await users.relation(ada, 'posts').add(new Post());
   */
  add(
    related: Entity | PartOf<Entity> | Iterable<Entity | PartOf<Entity>>,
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

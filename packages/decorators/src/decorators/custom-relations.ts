import type { CommonRelationOptions, CustomRelationOptions, RelationKind, Untyped } from '@holloway/core';
import { type MemberDecorator, relationDecorator } from '../metadata/member-decorator';

/**
 * One value for each entity, loaded by SQL of your own.
 *
 * @example
 * ```ts
 * @CustomOne({
 *   load: (db, users) =>
 *     db.selectFrom('scores').selectAll().where('user_id', 'in', users.map(({ id }) => id)).execute(),
 *   parentKey: (user) => user.id,
 *   rowKey: (row) => row.user_id,
 *   map: (row) => row.points,
 * })
 * score?: number | null;
 * ```
 */
export function CustomOne<Parent = Untyped, Row = Untyped>(
  options: CustomRelationOptions<Parent, Row>,
): MemberDecorator {
  return relationDecorator({ kind: 'customOne' }, options);
}

/**
 * A list for each entity, loaded by SQL of your own.
 *
 * @example
 * ```ts
 * @CustomMany({
 *   load: (db, users) =>
 *     db.selectFrom('posts').selectAll().where('city', 'in', users.map(({ city }) => city)).execute(),
 *   parentKey: (user) => user.city,
 *   rowKey: (row) => row.city,
 *   entity: () => Post,
 * })
 * localPosts?: Post[];
 * ```
 */
export function CustomMany<Parent = Untyped, Row = Untyped>(
  options: CustomRelationOptions<Parent, Row>,
): MemberDecorator {
  return relationDecorator({ kind: 'customMany' }, options);
}

/**
 * A relation of a kind that you defined. `options` go to the kind; `common` are those that every relation takes.
 *
 * @example
 * ```ts
 * @Relation(hasLatest, { target: () => Post }, { eager: true }) latestPost?: Post | null;
 * ```
 */
export function Relation<Options>(
  kind: RelationKind<Options>,
  options: NoInfer<Options>,
  common?: CommonRelationOptions,
): MemberDecorator {
  return relationDecorator({ kind, options }, common);
}

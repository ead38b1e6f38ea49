import { type AnyMapper, EntityMapper, type ScopeOptions } from './entity-mapper';
import { DefinitionError } from './errors';
import type { Values } from './query/api/operands';
import type { Data, FillOptions, Holds, MakeOptions, OnlyKnown } from './query/api/plain-data';
import type { Loaded, PartOf } from './query/api/results';
import { bindingOf } from './registry/binding';
import { DATA_METHODS, installMethods } from './registry/runnable-query';
import { findDescriptor } from './support/objects';

export interface DataMapper<Entity extends object, Shape = Entity> extends EntityMapper<Entity, Shape> {
  /**
   * A new entity from plain data, checked but not stored. Nested data becomes embedded values and related entities.
   *
   * @example
   * const draft = orm.mapper(Post).make({ title: 'Notes', authorId: 1 });
   */
  make<Given extends Data<Shape>>(
    data: Given & OnlyKnown<Given, Shape>,
    options?: MakeOptions,
  ): Loaded<Entity, Holds<Shape, Given>>;
  /**
   * The same for a list, which is all or nothing.
   *
   * @example
   * const [first, second] = await orm.mapper(User).create([{ name: 'Ada' }, { name: 'Grace' }]);
   */
  create<Given extends Data<Shape>>(
    data: readonly (Given & OnlyKnown<Given, Shape>)[],
    options?: MakeOptions & ScopeOptions,
  ): Promise<Loaded<Entity, Holds<Shape, Given>>[]>;
  /**
   * Makes an entity and inserts it, with the relations that the data holds. It never updates the row of a given key.
   *
   * @example
   * const created = await orm.mapper(User).create({ name: 'Ada', posts: [{ title: 'Notes' }] });
   */
  create<Given extends Data<Shape>>(
    data: Given & OnlyKnown<Given, Shape>,
    options?: MakeOptions & ScopeOptions,
  ): Promise<Loaded<Entity, Holds<Shape, Given>>>;
  /**
   * Assigns the checked values of the fields in `only`, and returns the entity, or a copy of an immutable one. The data's
   * other keys are skipped, so it can be a request's body.
   *
   * @example
   * await posts.save(orm.mapper(Post).fill(post, { title: 'Notes', views: 1000 }, { only: ['title'] }));
   */
  fill<Given extends Entity | PartOf<Entity>, Path extends string>(
    entity: Given,
    data: unknown,
    options: FillOptions<Shape, Path>,
  ): Given;
  /**
   * The first row that has the values of `match`, or else a new one made of `match` and `rest`. With a unique index on
   * those fields, racing callers all get the same row.
   *
   * @example
   * const role = await orm.mapper(Role).firstOrCreate({ name: 'admin' });
   */
  firstOrCreate(
    match: Values<Shape>,
    rest?: Data<Shape>,
    options?: MakeOptions & ScopeOptions,
  ): Promise<Entity>;
  /**
   * Like `firstOrCreate`, but a row that exists is given `values` too.
   *
   * @example
   * await orm.mapper(Post).updateOrCreate({ title: 'Notes' }, { published: true });
   */
  updateOrCreate(
    match: Values<Shape>,
    values: Data<Shape>,
    options?: MakeOptions & ScopeOptions,
  ): Promise<Entity>;
}

/**
 * An `EntityMapper` that also takes plain data. `orm.mapper` gives one, and mapper classes may extend it. Like an
 * interface, it may gain members in a later release.
 *
 * @example
 * class PostMapper extends DataMapper<Post> {
 *   static entity = Post;
 *   draft(title: string) {
 *     return this.create({ title, published: false });
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-unsafe-declaration-merging
export class DataMapper<Entity extends object, Shape = Entity> extends EntityMapper<Entity, Shape> {}

// Every mapper has these at run time. They are kept out of the type of `EntityMapper`, whose released subclasses may
// have members of the same names, and those win. So nothing here calls one through `this`.
installMethods<AnyMapper>(EntityMapper.prototype, DATA_METHODS, (mapper) => bindingOf(mapper).blank);

/** The mapper itself, unless a member of its own stands where `DataMapper` promises a method. */
export function asDataMapper(mapper: object): object {
  if (mapper instanceof DataMapper || !(mapper instanceof EntityMapper)) return mapper;
  const hidden = Object.keys(DATA_METHODS).filter(
    (name) => findDescriptor(mapper, name)?.value !== Reflect.get(EntityMapper.prototype, name),
  );
  if (hidden.length === 0) return mapper;
  throw new DefinitionError(
    `${mapper.constructor.name} has its own ${hidden.join(' and ')}, which hides that of DataMapper. Rename it, or take this mapper from orm.getMapper or mapperToken.`,
  );
}

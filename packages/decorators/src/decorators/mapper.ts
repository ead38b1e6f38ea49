import { type Class, DefinitionError, type MapperOptions, type Untyped } from '@holloway/core';
import { DEFINITION_PROVIDER } from '@holloway/core/internal';
import { compile } from '../compiler/compile';
import { lineageOf, ownMappersOf, recordMapper } from '../metadata/store';

/** Decorates a class, as a legacy or as a standard decorator. */
export type EntityDecorator = (entity: Class, context?: { readonly kind: 'class' }) => void;

/**
 * Marks a class as an entity. Name the class, as in `@Mapper<Post>(…)`, to have its global scopes typed.
 *
 * @example
 * ```ts
 * @Mapper({ table: 'blog_posts', timestamps: true, softDeletes: true })
 * class Post {
 *   @Field('integer', { primary: true, generated: 'increment' }) id!: number;
 * }
 * ```
 */
export function Mapper<Shape = Untyped>(options: MapperOptions<NoInfer<Shape>> = {}): EntityDecorator {
  // Used bare, it would replace the class with a decorator, so this cannot wait for `connect`.
  if (typeof options === 'function')
    throw new DefinitionError('@Mapper needs its parentheses: write @Mapper().');
  return (entity) => {
    if (!Object.isExtensible(entity)) {
      throw new DefinitionError(
        `${entity.name} is sealed or frozen, so @Mapper() cannot mark it. Put @Mapper() below the decorator that seals it.`,
      );
    }
    nameAfterDecoratedClass(entity);
    recordMapper(entity, { options: options as MapperOptions });
    Object.defineProperty(entity, DEFINITION_PROVIDER, { value: () => compile(entity), configurable: true });
  };
}

/** A decorator below this one may have returned `class extends Target {}`, and the table is named after the class. */
function nameAfterDecoratedClass(entity: Class): void {
  const named = lineageOf(entity).findLast(({ name }) => name !== '');
  if (named && named !== entity && ownMappersOf(named).length === 0)
    Object.defineProperty(entity, 'name', { value: named.name });
}

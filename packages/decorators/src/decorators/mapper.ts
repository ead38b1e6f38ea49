import { type Class, DefinitionError, type MapperOptions, type Untyped } from '@holloway/core';
import { DEFINITION_PROVIDER } from '@holloway/core/internal';
import { compile } from '../compiler/compile';
import { recordMapper } from '../metadata/store';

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
    recordMapper(entity, { options: options as MapperOptions });
    Object.defineProperty(entity, DEFINITION_PROVIDER, { value: () => compile(entity), configurable: true });
  };
}

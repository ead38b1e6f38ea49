import { type Class, DefinitionError, type MapperDefinition } from '@holloway/core';
import { checkOptions, describe, isDefinition, isMapperClass } from '@holloway/core/internal';
import { checkFunction } from '../check-function';
import { EntityFactory } from './entity-factory';
import type { Erased, Recipe } from './recipe';
import type { Factory, FactoryContext, FactoryOptions, Returned } from './types';

/**
 * Defines how to make an entity for tests and seed data.
 *
 * @example
 * const userFactory = defineFactory(
 *   User,
 *   ({ faker, sequence }) => ({ name: faker.person.fullName(), email: `user${sequence}@example.com` }),
 *   { states: { admin: { role: 'admin' } } },
 * );
 * const ada = await userFactory.state('admin').has('posts', postFactory, 3).create(orm, { name: 'Ada' });
 */
export function defineFactory<Entity extends object, Name extends string = never>(
  entity: Class<Entity> | MapperDefinition<Entity>,
  definition: (context: FactoryContext) => Returned<NoInfer<Entity>>,
  options?: FactoryOptions<NoInfer<Entity>, NoInfer<Entity>, Name>,
): Factory<Entity, Entity, Name>;
/**
 * For an entity whose fields are private: give the mapped shape, and the names of the states.
 *
 * @example
 * class Client {
 *   private status = 'open';
 * }
 * const clientFactory = defineFactory<Client, { status: string }, 'closed'>(
 *   Client,
 *   () => ({ status: 'open' }),
 *   { states: { closed: { status: 'closed' } } },
 * );
 */
export function defineFactory<
  Entity extends object,
  Shape extends object = never,
  Name extends string = never,
>(
  entity: Class<Entity> | MapperDefinition<Entity>,
  definition: (context: FactoryContext) => Returned<NoInfer<Shape>>,
  options?: FactoryOptions<NoInfer<Entity>, NoInfer<Shape>, Name>,
): Factory<Entity, Shape, Name>;
export function defineFactory(
  entity: Class | MapperDefinition,
  definition: (context: FactoryContext) => Erased,
  options: FactoryOptions<Erased, Erased, string> = {},
): unknown {
  const entityClass = isDefinition(entity) ? entity.entity : entity;
  if (isMapperClass(entityClass))
    throw new DefinitionError(
      `defineFactory takes an entity's class, but ${entityClass.name} is a mapper. Pass its entity.`,
    );
  if (typeof entityClass !== 'function') {
    throw new DefinitionError(
      `defineFactory takes an entity's class or definition, but got ${describe(entity)}. Is there a circular import?`,
    );
  }
  const subject = `The factory of ${entityClass.name}`;
  checkOptions(
    subject,
    options,
    ['states', 'afterMaking', 'afterCreating', 'seed', 'locale'],
    DefinitionError,
  );
  const { states = {}, afterMaking, afterCreating, seed = 0, locale } = options;
  const recipe: Recipe = {
    entity: entityClass,
    seed,
    locale,
    layers: [{ kind: 'state', state: checkFunction(`${subject}: its definition`, definition) }],
    afterMaking: afterMaking ? [checkFunction('afterMaking', afterMaking)] : [],
    afterCreating: afterCreating ? [checkFunction('afterCreating', afterCreating)] : [],
  };
  return new EntityFactory(recipe, states);
}

import {
  type Class,
  type DataMapper,
  DefinitionError,
  type EntityMapper,
  type MapperDefinition,
} from '@holloway/core';
import { entityOf } from './entity-source';

/**
 * What `mapperToken` gives. It is a class, since that is the one kind of token that every container accepts
 * and infers a type from.
 */
export type MapperToken<Mapper> = new () => Mapper;

type MapperOf<Instance extends object, Default = EntityMapper<Instance>> = Instance extends {
  readonly definition: MapperDefinition;
  readonly orm: object;
}
  ? Instance
  : Default;

/** By prototype, which a class shares with a proxy that a decorator made of it. */
const tokens = new WeakMap<object, MapperToken<object>>();

/**
 * The token under which a container holds an entity's mapper. An entity, its definition and its mapper class
 * share one.
 *
 * @example
 * const users = container.resolve(mapperToken(User));
 */
export function mapperToken<Instance extends object>(
  source: Class<Instance> | MapperDefinition<Instance>,
): MapperToken<MapperOf<Instance>> {
  return tokenIn(tokens, 'EntityMapper', entityOf(source, 'mapperToken')) as never;
}

const dataTokens = new WeakMap<object, MapperToken<object>>();

/**
 * Like `mapperToken`, and for the same object, but typed as a `DataMapper`. Resolving it throws if the mapper's class
 * has a member that hides a method of `DataMapper`.
 *
 * @example
 * await container.resolve(dataMapperToken(User)).create({ name: 'Ada' });
 */
export function dataMapperToken<Instance extends object>(
  source: Class<Instance> | MapperDefinition<Instance>,
): MapperToken<MapperOf<Instance, DataMapper<Instance>>> {
  return tokenIn(dataTokens, 'DataMapper', entityOf(source, 'dataMapperToken')) as never;
}

function tokenIn(known: typeof tokens, type: string, { prototype, name }: Class): MapperToken<object> {
  let token = known.get(prototype);
  if (!token) known.set(prototype, (token = createToken(type, name)));
  return token;
}

function createToken(type: string, name: string): MapperToken<object> {
  // Containers construct a class that they do not know, so this is where a missing registration shows.
  class Token {
    constructor() {
      throw new DefinitionError(
        `The container holds no mapper of ${name}. List ${name} in \`mappers\` and call registerMappers(container, orm). If a mapper class needs it, also connect with \`container: buildMappersWith(container)\`.`,
      );
    }
  }
  return Object.defineProperty(Token, 'name', { value: `${type}<${name}>` });
}

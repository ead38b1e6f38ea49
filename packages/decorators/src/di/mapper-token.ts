import { type Class, DefinitionError, type EntityMapper, type MapperDefinition } from '@holloway/core';
import { entityOf } from './entity-source';

/**
 * What `mapperToken` gives. It is a class, since that is the one kind of token that every container accepts
 * and infers a type from.
 */
export type MapperToken<Mapper> = new () => Mapper;

type MapperOf<Instance extends object> = Instance extends {
  readonly definition: MapperDefinition;
  readonly orm: object;
}
  ? Instance
  : EntityMapper<Instance>;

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
  const entity = entityOf(source, 'mapperToken');
  let token = tokens.get(entity.prototype);
  if (!token) tokens.set(entity.prototype, (token = createToken(entity.name)));
  return token as MapperToken<MapperOf<Instance>>;
}

function createToken(name: string): MapperToken<object> {
  // Containers construct a class that they do not know, so this is where a missing registration shows.
  class Token {
    constructor() {
      throw new DefinitionError(
        `The container holds no mapper of ${name}. List ${name} in \`mappers\` and call registerMappers(container, orm). If a mapper class needs it, also connect with \`container: buildMappersWith(container)\`.`,
      );
    }
  }
  return Object.defineProperty(Token, 'name', { value: `EntityMapper<${name}>` });
}

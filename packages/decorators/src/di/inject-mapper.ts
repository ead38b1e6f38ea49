import 'reflect-metadata';
import { DefinitionError } from '@holloway/core';
import { entityOf, type EntitySource } from './entity-source';
import { mapperToken } from './mapper-token';

const PARAMETER_TYPES = 'design:paramtypes';

/**
 * Injects an entity's mapper into a constructor, with tsyringe, inversify or any container that reads
 * parameter types.
 *
 * @example
 * class Signup {
 *   constructor(@InjectMapper(User) private readonly users: EntityMapper<User>) {}
 * }
 */
export function InjectMapper(source: EntitySource): ParameterDecorator {
  const entity = entityOf(source, '@InjectMapper');
  return (target, member, index) => {
    if (member !== undefined || typeof index !== 'number') {
      throw new DefinitionError(
        `@InjectMapper goes on a constructor's parameter. Elsewhere use your container's own decorator, as in @inject(mapperToken(${entity.name})).`,
      );
    }
    // Compilers record the types before this runs, and containers read them after. No container's format is needed.
    const types: unknown[] = [...(Reflect.getOwnMetadata(PARAMETER_TYPES, target) ?? [])];
    types[index] = mapperToken(entity);
    Reflect.defineMetadata(PARAMETER_TYPES, types, target);
  };
}

import { Inject } from '@nestjs/common';
import { entityOf, type EntitySource } from '../di/entity-source';
import { mapperToken } from '../di/mapper-token';

/**
 * Injects the mapper of an entity that `forFeature` or `forRoot` lists.
 *
 * @example
 * class UsersService {
 *   constructor(@InjectMapper(User) private readonly users: EntityMapper<User>) {}
 * }
 */
export function InjectMapper(source: EntitySource): PropertyDecorator & ParameterDecorator {
  return Inject(mapperToken(entityOf(source, '@InjectMapper')));
}

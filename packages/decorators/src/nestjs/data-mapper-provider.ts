import { type Class, DataMapper } from '@holloway/core';
import { asDataMapper } from '@holloway/core/internal';
import type { FactoryProvider } from '@nestjs/common';
import { dataMapperToken, mapperToken } from '../di/mapper-token';

/**
 * It follows `mapperToken`, so that a testing module's override reaches both. Nest builds every provider at start-up,
 * wanted or not, so a mapper that cannot serve is refused only when it is used.
 */
export function dataMapperProvider(entity: Class): FactoryProvider {
  return {
    provide: dataMapperToken(entity),
    inject: [mapperToken(entity)],
    useFactory(mapper: object) {
      try {
        return asDataMapper(mapper);
      } catch (error) {
        const isMapperMember = (name: string | symbol): boolean =>
          name in DataMapper.prototype && !(name in Object.prototype);
        return new Proxy(
          {},
          {
            get(target, name) {
              if (isMapperMember(name)) throw error;
              return Reflect.get(target, name) as unknown;
            },
          },
        );
      }
    },
  };
}

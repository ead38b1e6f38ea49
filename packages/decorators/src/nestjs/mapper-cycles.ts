import { type Class, DefinitionError } from '@holloway/core';
import type { ModulesContainer } from '@nestjs/core';
import { dataMapperToken, mapperToken } from '../di/mapper-token';
import type { CustomMapper } from './listings';

/** Nest cannot see through the factories that provide mappers, so it would wait on such a cycle for ever. */
export function refuseCycles(
  customMappers: ReadonlyMap<Class, CustomMapper>,
  modules: ModulesContainer,
): void {
  const classes = new Map<unknown, Class>();
  for (const [entity, { mapperClass }] of customMappers)
    classes.set(mapperToken(entity), mapperClass).set(dataMapperToken(entity), mapperClass);

  function needsOf(token: unknown): unknown[] {
    const provider = [...modules.values()].find((module) => module.providers.has(token as Class));
    const { inject, metatype } = provider?.providers.get(token as Class) ?? {};
    if (provider && !metatype) return [];
    if ([...classes.values()].includes(token as Class))
      return injectedInto(inject ? token : (metatype ?? token));
    return inject ?? injectedInto(metatype);
  }

  for (const start of classes.values()) {
    const seen = new Set<unknown>();
    const visit = (path: unknown[]): void => {
      for (const need of needsOf(path.at(-1)).map((token) => classes.get(token) ?? token)) {
        if (need === start) throw cycleError([...path, need]);
        if (seen.has(need)) continue;
        seen.add(need);
        visit([...path, need]);
      }
    };
    visit([start]);
  }
}

/** A `forwardRef` stays wrapped, and so leads nowhere: Nest does not wait for it. */
function injectedInto(type: unknown): unknown[] {
  if (typeof type !== 'function') return [];
  const read = <Item>(key: string): Item[] => (Reflect.getMetadata(key, type) as Item[] | undefined) ?? [];
  const parameters = [...read<unknown>('design:paramtypes')];
  for (const { index, param } of read<{ index: number; param: unknown }>('self:paramtypes'))
    parameters[index] = param;
  return [
    ...parameters,
    ...read<{ type: unknown }>('self:properties_metadata').map((property) => property.type),
  ];
}

function cycleError(path: readonly unknown[]): DefinitionError {
  const names = path.map((token) => (typeof token === 'function' ? token.name : String(token)));
  return new DefinitionError(
    `${names[0]} depends on itself: ${names.join(' -> ')}. Inside a mapper, reach another with this.orm.getMapper(Entity) when it is needed.`,
  );
}

import { type Class, DataMapper, DefinitionError, EntityMapper, Holloway } from '@holloway/core';
import { describe, registryOf } from '@holloway/core/internal';
import { dataMapperToken, mapperToken } from './mapper-token';

interface TsyringeContainer {
  register(token: unknown, provider: { useFactory: () => unknown }): unknown;
  resolve(token: unknown): unknown;
}

interface InversifyContainer {
  isCurrentBound(token: unknown): boolean;
  bind(token: unknown): { toDynamicValue(build: () => unknown): unknown };
  unbind(token: unknown): unknown;
  /** In inversify 7, whose `unbind` is async. */
  unbindSync?(token: unknown): unknown;
  get(token: unknown, options: { autobind: true }): unknown;
}

/** A container of tsyringe or of inversify. */
type MapperContainer = TsyringeContainer | InversifyContainer;

/**
 * Makes a container give out the registry, each mapper under its `mapperToken` and `dataMapperToken`, and custom mappers under
 * their classes too. It replaces what the container held under those tokens.
 *
 * @example
 * const orm = await Holloway.connect({ url: 'sqlite:app.db', mappers: [User, PostMapper], container });
 * registerMappers(container, orm);
 */
export function registerMappers(container: MapperContainer, orm: Holloway): void {
  checkContainer('registerMappers', container);
  if (!(orm instanceof Holloway)) {
    throw new DefinitionError(
      `registerMappers takes the container and then the registry, but got ${describe(orm)}. Await Holloway.connect first.`,
    );
  }
  registerTokens(container, orm);
  for (const { mapper } of registryOf(orm).catalog.models) {
    if (mapper.constructor !== EntityMapper && mapper.constructor !== DataMapper)
      provide(container, mapper.constructor, () => mapper);
  }
}

/**
 * A value for the `container` option, for mapper classes that depend on the registry or on other mappers,
 * directly or through a service. It registers those before it builds the first class.
 *
 * @example
 * const orm = await Holloway.connect({
 *   url: 'sqlite:app.db',
 *   mappers: [User, PostMapper],
 *   container: buildMappersWith(container),
 * });
 * registerMappers(container, orm);
 */
export function buildMappersWith(container: MapperContainer): (mapperClass: Class, orm: Holloway) => object {
  checkContainer('buildMappersWith', container);
  let registered: Holloway | undefined;
  return (mapperClass, orm) => {
    if (registered !== orm) registerTokens(container, (registered = orm));
    if (!isInversify(container)) return container.resolve(mapperClass) as object;
    return container.get(mapperClass, { autobind: true }) as object;
  };
}

function registerTokens(container: MapperContainer, orm: Holloway): void {
  provide(container, Holloway, () => orm);
  for (const { definition } of registryOf(orm).catalog.models) {
    provide(container, mapperToken(definition.entity), () => orm.getMapper(definition.entity));
    provide(container, dataMapperToken(definition.entity), () => orm.mapper(definition.entity));
  }
}

/** Both kinds have a `register`, which in inversify takes plugins. */
function isInversify(container: MapperContainer): container is InversifyContainer {
  return 'isCurrentBound' in container;
}

function provide(container: MapperContainer, token: unknown, get: () => unknown): void {
  if (!isInversify(container)) {
    container.register(token, { useFactory: get });
    return;
  }
  if (container.isCurrentBound(token)) (container.unbindSync ?? container.unbind).call(container, token);
  container.bind(token).toDynamicValue(get);
}

function checkContainer(subject: string, container: unknown): void {
  if (
    typeof container === 'object' &&
    container &&
    ('register' in container || 'isCurrentBound' in container)
  )
    return;
  throw new DefinitionError(
    `${subject} takes a tsyringe or inversify container, but got ${describe(container)}. With another kind, bind mapperToken(Entity) to orm.getMapper(Entity).`,
  );
}

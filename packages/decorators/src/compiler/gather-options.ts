import { type Class, DefinitionError, type MapperOptions } from '@holloway/core';
import { ownMappersOf } from '../metadata/store';
import { optionsObject } from './options-object';

/** What the class's own `@Mapper` was given, if it has one. */
export function ownOptionsOf(owner: Class): MapperOptions | undefined {
  const [record, second] = ownMappersOf(owner);
  if (!record) return undefined;
  if (second) throw new DefinitionError(`${owner.name} has @Mapper twice. Keep one.`);
  const options = optionsObject(`The mapper of ${owner.name}`, record.options);
  if ('fields' in options || 'subclasses' in options) {
    throw new DefinitionError(
      `${owner.name}: @Mapper takes no \`fields\` or \`subclasses\`. Put @Field on each property, and @Mapper on each subclass.`,
    );
  }
  return options;
}

/** A class with a table of its own keeps its ancestors' scopes and behaviours, as it keeps their fields. */
export function gatherOptions(entity: Class, classes: readonly Class[]): MapperOptions {
  return classes.reduce<MapperOptions>((inherited, owner) => {
    const own = ownOptionsOf(owner) ?? {};
    return extend(inherited, owner === entity ? own : heritable(own));
  }, {});
}

/** Leaves out what names one table, one index or one class. */
function heritable(options: MapperOptions): MapperOptions {
  const { table, renamedFrom, discriminator, discriminatorValue, instantiate, indexes, ...rest } = options;
  return { ...rest, ...(indexes && { indexes: indexes.map(({ name, ...index }) => index) }) };
}

function extend(inherited: MapperOptions, own: MapperOptions): MapperOptions {
  const { globalScopes, behaviors, indexes, checks } = inherited;
  return {
    ...inherited,
    ...own,
    ...(globalScopes && { globalScopes: { ...globalScopes, ...own.globalScopes } }),
    ...(behaviors && { behaviors: [...new Set(behaviors.concat(own.behaviors ?? []))] }),
    ...(checks && { checks: { ...checks, ...own.checks } }),
    ...(indexes && { indexes: indexes.concat(own.indexes ?? []) }),
  };
}

import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import type { Behavior, FieldFinder, Stamp } from './behavior';

export interface BlameableOptions {
  /** Another name for that field, or `false` to go without it. */
  readonly createdBy?: string | false;
  /** Another name for that field, or `false` to go without it. */
  readonly updatedBy?: string | false;
}

const builders = new WeakMap<Behavior, (find: FieldFinder) => Behavior>();

/**
 * Records who inserted a row in `createdBy`, and who last changed it in `updatedBy`. Both are nullable
 * strings unless the class declares them.
 *
 * @example
 * const posts = defineMapper(Post, {
 *   fields: { id: { type: 'integer', primary: true } },
 *   behaviors: [blameable(() => session.getStore()?.userId)],
 * });
 */
export function blameable(currentUser: () => unknown, options: BlameableOptions = {}): Behavior {
  if (typeof currentUser !== 'function')
    throw new DefinitionError('blameable takes a function that returns the user.');
  checkOptions('blameable', options, ['createdBy', 'updatedBy'], DefinitionError);
  const behavior = build(currentUser, options, (name) => name);
  builders.set(behavior, (find) => build(currentUser, options, find));
  return behavior;
}

/** `blameable` is called before its class is known, so it is built again for one that names its fields otherwise. */
export function fitBlameable(behavior: Behavior, find: FieldFinder): Behavior {
  const fits = Object.keys(behavior.fields ?? {}).every((name) => find(name) === name);
  return (fits ? undefined : builders.get(behavior)?.(find)) ?? behavior;
}

function build(currentUser: () => unknown, options: BlameableOptions, find: FieldFinder): Behavior {
  const { createdBy = find('createdBy'), updatedBy = find('updatedBy') } = options;
  const blame =
    (field: string): Stamp =>
    (mapper) => {
      const user = currentUser() ?? null;
      const numeric = typeof user === 'number' || typeof user === 'bigint';
      return { [field]: numeric && mapper.definition.fields[field].type === 'string' ? String(user) : user };
    };
  const names = [createdBy, updatedBy].filter((name) => name !== false);
  return {
    fields: Object.fromEntries(names.map((name) => [name, { type: 'string', nullable: true }])),
    onInsert: createdBy === false ? undefined : blame(createdBy),
    onUpdate: updatedBy === false ? undefined : blame(updatedBy),
  };
}

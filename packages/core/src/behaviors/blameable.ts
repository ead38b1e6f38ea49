import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import type { Behavior, Stamp } from './behavior';

export interface BlameableOptions {
  /** Another name for that field, or `false` to go without it. */
  readonly createdBy?: string | false;
  /** Another name for that field, or `false` to go without it. */
  readonly updatedBy?: string | false;
}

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
  const { createdBy = 'createdBy', updatedBy = 'updatedBy' } = options;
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

import type { FieldAccess } from '../../definition/field-options';
import { DefinitionError } from '../../errors';
import { describe, messageOf } from '../../support/messages';
import type { Class, Properties } from '../../support/objects';

// What V8, and the helpers of tsc, esbuild, SWC and Babel, say of an object that no constructor has made.
const LACKS_PRIVATE_MEMBER = /private (member|field|method|accessor|element)|must be an instance of class/i;

export function readProperty(holder: object, property: string, access: FieldAccess | undefined): unknown {
  return access ? access.get(holder as never) : (holder as Properties)[property];
}

/** False if the holder does not allow it. */
export function writeProperty(
  holder: object,
  property: string,
  access: FieldAccess | undefined,
  value: unknown,
): boolean {
  if (!access) return Reflect.set(holder, property, value);
  access.set(holder as never, value as never);
  return true;
}

/** Sets a property of a blank instance that is being loaded. `path` is its name in the entity, dotted inside an embedded value. */
export function fillProperty(
  owner: string,
  path: string,
  holder: object,
  access: FieldAccess | undefined,
  value: unknown,
): void {
  const dot = path.lastIndexOf('.');
  let cause: unknown;
  try {
    if (writeProperty(holder, path.slice(dot + 1), access, value)) return;
  } catch (error) {
    if (!LACKS_PRIVATE_MEMBER.test(messageOf(error))) throw error;
    cause = error;
  }
  const place = dot < 0 ? 'the mapper' : 'the embedded value';
  const fix = cause
    ? `Its #private and \`accessor\` fields exist only after \`new\`, so give ${place} \`instantiate: () => new ${holder.constructor.name}(…)\`.`
    : "It is frozen or has no setter. Add a setter, give it `access`, or override the mapper's `hydrate`.";
  throw new DefinitionError(`${owner}.${path} cannot be set when loading. ${fix}`, { cause });
}

/** What a user's function made, provided that it is of the mapped class. */
export function checkInstance(maker: string, owner: string, entity: Class, made: unknown): object {
  if (made instanceof (entity as new () => object)) return made;
  throw new DefinitionError(
    `The ${maker} of ${owner} must return an instance of ${entity.name}, but gave ${describe(made)}.`,
  );
}

import { type Class, DefinitionError, type FieldMap } from '@holloway/core';
import { describe, isPlainObject, isThunk, refusal } from '@holloway/core/internal';
import { lineageOf, ownMappersOf } from '../metadata/store';
import { gatherMembers, type MappedMember } from './gather-members';
import { inferType } from './infer-type';
import { optionsObject } from './options-object';
import { privateFieldAccess } from './private-field-access';

/** `path` is the entity, then the embedded classes that lead to these members. */
export function compileFields(members: readonly MappedMember[], path: readonly Class[]): FieldMap {
  return Object.fromEntries(
    members
      .filter(({ declaration }) => declaration.role !== 'relation')
      .map((member) => [member.name, compileField(member, path) as FieldMap[string]]),
  );
}

function compileField(member: MappedMember, path: readonly Class[]): object {
  const { subject, declaration, privateAccess } = member;
  const options = optionsObject(subject, declaration.options);
  if (declaration.role === 'embedded') {
    return { ...options, ...compileEmbedded(subject, declaration.classes, options.discriminator, path) };
  }
  // A type that was given but is undefined comes from a circular import, and must not be inferred instead.
  const type = 'type' in declaration ? declaration.type : (options.type ?? inferType(member, options));
  return { ...(privateAccess && { access: privateFieldAccess(subject, privateAccess) }), ...options, type };
}

function compileEmbedded(
  subject: string,
  classes: unknown,
  discriminator: unknown,
  path: readonly Class[],
): object {
  if (isPlainObject(classes)) {
    const variants = Object.entries(classes).map(([value, named]) => [
      value,
      embeddedClass(subject, named, path),
    ]);
    return { variants: Object.fromEntries(variants) };
  }
  if (discriminator !== undefined) {
    throw new DefinitionError(
      `${subject}: a \`discriminator\` needs a map of classes, as in @Embedded({ card: () => Card }, { discriminator: 'kind' }).`,
    );
  }
  return embeddedClass(subject, classes, path);
}

function embeddedClass(subject: string, named: unknown, path: readonly Class[]): object {
  const refuse = refusal(subject);
  if (!isThunk(named)) {
    refuse('name its class with a function, as in @Embedded(() => Address).');
  }
  const embedded = (named as () => Class)();
  if (typeof embedded !== 'function') {
    refuse(`expected a class, but got ${describe(embedded)}. Is there a circular import?`);
  }
  if (ownMappersOf(embedded).length > 0) {
    refuse(`${embedded.name} is an entity. Use a relation, or remove its @Mapper to embed it.`);
  }
  if (path.includes(embedded)) refuse(`${embedded.name} would be embedded in itself. Use a 'json' field.`);

  const members = gatherMembers(lineageOf(embedded));
  if (members.length === 0) refuse(`${embedded.name} has no fields. Put @Field on its properties.`);
  const relation = members.find(({ declaration }) => declaration.role === 'relation');
  if (relation) {
    refuse(
      `${relation.subject} is a relation, which an embedded class cannot have. Declare it on ${path[0].name}, with a dotted \`foreignKey\`.`,
    );
  }
  return { embedded: () => embedded, fields: compileFields(members, [...path, embedded]) };
}

import { type Class, DefinitionError } from '@holloway/core';
import type { MemberRecord } from '../metadata/records';
import { ownMembersOf } from '../metadata/store';
import { ownOptionsOf } from './gather-options';

export interface MappedMember extends MemberRecord {
  readonly name: string;
  /** How errors name it: by the class that declares it, where the fix belongs. */
  readonly subject: string;
}

/** The members of a line of classes. A subclass's mapping of a property replaces the inherited one. */
export function gatherMembers(classes: readonly Class[]): MappedMember[] {
  const members = new Map<string, MappedMember>();
  for (const owner of classes) {
    const own = new Set<string>();
    for (const record of [...ownMembersOf(owner), ...listedRelationsOf(owner)]) {
      const member = check(record, `${owner.name || 'An anonymous class'}.${String(record.name)}`);
      if (own.has(member.name))
        throw new DefinitionError(`${member.subject} is mapped twice. Keep one mapping.`);
      own.add(member.name);
      members.set(member.name, member);
    }
  }
  return [...members.values()];
}

/** The relations in `@Mapper({ relations })`. */
function listedRelationsOf(owner: Class): MemberRecord[] {
  return Object.entries(ownOptionsOf(owner)?.relations ?? {}).map(([name, options]) => ({
    name,
    isStatic: false,
    isMethod: false,
    declaration: { role: 'relation', relation: {}, options },
  }));
}

function check(record: MemberRecord, subject: string): MappedMember {
  const { name, isStatic, isMethod, privateAccess, declaration } = record;
  if (typeof name === 'symbol') {
    throw new DefinitionError(
      `${subject} is named by a symbol, which no query could name. Give it a text name.`,
    );
  }
  if (isStatic) {
    throw new DefinitionError(
      `${subject} is static, so no row holds it. Remove \`static\` or the decorator.`,
    );
  }
  if (isMethod) {
    throw new DefinitionError(`${subject} is a method. Put the decorator on a property or a getter.`);
  }
  if (privateAccess && declaration.role === 'embedded') {
    throw new DefinitionError(
      `${subject}: @Embedded cannot map a #private member. Put the decorator on a getter that has a setter.`,
    );
  }
  return { subject, ...record, name };
}

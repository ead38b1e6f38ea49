import type { MapperOptions } from '@holloway/core';
import type { MappedMember } from './gather-members';
import { optionsObject } from './options-object';
import { privateFieldAccess } from './private-field-access';

export function compileRelations(members: readonly MappedMember[]): MapperOptions['relations'] {
  return Object.fromEntries(
    members.flatMap(({ name, subject, declaration, privateAccess }) => {
      if (declaration.role !== 'relation') return [];
      const access = privateAccess && { access: privateFieldAccess(subject, privateAccess) };
      return [
        [name, Object.assign({}, access, optionsObject(subject, declaration.options), declaration.relation)],
      ];
    }),
  ) as MapperOptions['relations'];
}

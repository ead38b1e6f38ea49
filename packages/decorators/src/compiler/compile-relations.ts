import type { MapperOptions } from '@holloway/core';
import type { MappedMember } from './gather-members';
import { optionsObject } from './options-object';

export function compileRelations(members: readonly MappedMember[]): MapperOptions['relations'] {
  return Object.fromEntries(
    members.flatMap(({ name, subject, declaration }) => {
      if (declaration.role !== 'relation') return [];
      return [[name, Object.assign({}, optionsObject(subject, declaration.options), declaration.relation)]];
    }),
  ) as MapperOptions['relations'];
}

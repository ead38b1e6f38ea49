import { DefinitionError, type FieldOptions } from '@holloway/core';
import type { PrivateAccess } from '../metadata/records';

export function privateFieldAccess(subject: string, { get, set }: PrivateAccess): FieldOptions['access'] {
  if (get && set) return { get, set };
  throw new DefinitionError(
    `${subject} is a #private getter or setter, which cannot be both read and written. Put its decorator on the #private field itself.`,
  );
}

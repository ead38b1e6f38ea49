import { DefinitionError } from '@holloway/core';
import { describe } from '@holloway/core/internal';

export function checkFunction<Given>(subject: string, given: Given): Given {
  if (typeof given === 'function') return given;
  throw new DefinitionError(`${subject} must be a function, but got ${describe(given)}.`);
}

import { DefinitionError } from '../errors';
import { misfit } from '../fields/create-codec';
import { quote } from '../support/messages';
import type { FieldDefinition } from './mapper-definition';

/** The field that tells classes apart must be able to hold each class's value. */
export function checkDiscriminator(
  subject: string,
  field: FieldDefinition | undefined,
  value: string | undefined,
): void {
  if (!field || !['string', 'text', 'enum'].includes(field.type as string))
    throw new DefinitionError(`${subject} is a \`discriminator\`. Declare it as a 'string' or an 'enum'.`);
  const problem = value === undefined ? undefined : misfit(field, value);
  if (problem)
    throw new DefinitionError(`${subject} cannot hold the discriminator value ${quote(value)}: ${problem}.`);
}

import { DefinitionError } from '../errors';
import { misfit } from '../fields/create-codec';
import { quote } from '../support/messages';
import type { ClassValue, FieldDefinition } from './mapper-definition';

const TEXT_TYPES: readonly unknown[] = ['string', 'text', 'enum'];
const INTEGER_TYPES: readonly unknown[] = ['integer', 'smallint', 'tinyint'];

/** The field that tells classes apart must be able to hold each class's value. */
export function checkDiscriminator(
  subject: string,
  field: FieldDefinition | undefined,
  value: ClassValue | undefined,
): void {
  const takesIntegers = typeof value !== 'string' && INTEGER_TYPES.includes(field?.type);
  if (!field || !(TEXT_TYPES.includes(field.type) || takesIntegers)) {
    throw new DefinitionError(
      `${subject} is a \`discriminator\`. Declare it as a 'string' or an 'enum', or as an 'integer' if its values are integers.`,
    );
  }
  if (field.generatedAs !== undefined || field.generated === 'increment')
    throw new DefinitionError(
      `${subject} is a \`discriminator\`, which holds the value of each class, so the database cannot generate it. Name another field.`,
    );
  const problem = value === undefined ? undefined : problemWith(field, value);
  if (problem)
    throw new DefinitionError(`${subject} cannot hold the discriminator value ${quote(value)}: ${problem}.`);
}

function problemWith(field: FieldDefinition, value: ClassValue): string | undefined {
  if (value === null) return field.nullable ? undefined : 'declare it with `nullable: true`';
  if (typeof value === 'number' && TEXT_TYPES.includes(field.type))
    return "declare it on the root class as an 'integer'";
  return misfit(field, value);
}

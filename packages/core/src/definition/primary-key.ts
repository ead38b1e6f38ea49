import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { checkDatabaseName } from './check-names';
import type { FieldDefinition, FullDefinition } from './mapper-definition';
import type { SequenceOptions } from './mapper-options';

export function checkPrimaryKey(
  name: string,
  key: FieldDefinition[],
  readOnly: boolean,
  parent: FullDefinition | undefined,
): void {
  if (key.length === 0 && !readOnly) {
    throw new DefinitionError(
      `${name} has no primary key. Mark a field with \`primary: true\`, or the mapper with \`readOnly: true\`.`,
    );
  }
  const counted = key.find((field) => field.generated === 'increment');
  if (counted && key.length > 1) {
    throw new DefinitionError(
      `${name}.${counted.name}: generated: 'increment' cannot be part of a composite key. Use 'sequence' or 'uuid'.`,
    );
  }
  if (parent && key.length !== parent.primaryKey.length) {
    throw new DefinitionError(
      `${name} shares the primary key of ${parent.name}. Remove \`primary\` from its fields.`,
    );
  }
}

export function sequenceOf(
  name: string,
  table: string,
  connection: string,
  key: FieldDefinition[],
  options: SequenceOptions | undefined,
): Required<SequenceOptions> | undefined {
  if (!key.some((field) => field.generated === 'sequence')) {
    if (!options) return undefined;
    throw new DefinitionError(
      `${name} has a \`sequence\`, but no key with generated: 'sequence'. Add that, or remove it.`,
    );
  }
  checkOptions(`${name}'s \`sequence\``, options ?? {}, ['table', 'column', 'connection'], DefinitionError);
  return Object.freeze({
    table: checkDatabaseName(name, 'sequence.table', options?.table ?? `${table}_seq`),
    column: checkDatabaseName(name, 'sequence.column', options?.column ?? 'id'),
    connection: options?.connection ?? connection,
  });
}

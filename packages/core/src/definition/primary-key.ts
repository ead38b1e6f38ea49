import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { quote, suggest } from '../support/messages';
import { checkDatabaseName } from './check-names';
import type { FieldDefinition, FullDefinition } from './mapper-definition';
import type { SequenceOptions } from './mapper-options';
import { refusal } from './refusal';

/** The key's fields, in the order that `listed` gives, or else in that of their declaration. */
export function primaryKeyOf(
  name: string,
  fields: Readonly<Record<string, FieldDefinition>>,
  listed: readonly string[] | undefined,
  readOnly: boolean,
  parent: FullDefinition | undefined,
): FieldDefinition[] {
  const key = Object.values(fields).filter((field) => field.primary);
  if (listed) checkListed(name, Object.keys(fields), key, listed);
  if (key.length === 0 && !readOnly) {
    throw new DefinitionError(
      `${name} has no primary key. Mark a field with \`primary: true\`, or the mapper with \`readOnly: true\`.`,
    );
  }
  if (parent && key.length !== parent.primaryKey.length) {
    throw new DefinitionError(
      `${name} shares the primary key of ${parent.name}. Remove \`primary\` from its fields.`,
    );
  }
  checkCounters(name, fields, parent);
  return (parent?.primaryKey ?? listed)?.map((property) => fields[property]) ?? key;
}

function checkListed(
  name: string,
  properties: string[],
  key: FieldDefinition[],
  listed: readonly string[],
): void {
  const refuse = refusal(name);
  for (const [position, property] of listed.entries()) {
    if (!properties.includes(property))
      refuse(
        `\`primaryKey\` lists ${quote(property)}, which is not a field. ${suggest(property, properties)}`,
      );
    if (listed.indexOf(property) < position) refuse(`\`primaryKey\` lists ${quote(property)} twice.`);
  }
  const unlisted = key.find((field) => !listed.includes(field.name));
  if (unlisted) refuse(`${unlisted.name} is \`primary\`, but \`primaryKey\` does not list it. Add it there.`);
}

function checkCounters(
  name: string,
  fields: Readonly<Record<string, FieldDefinition>>,
  parent: FullDefinition | undefined,
): void {
  const refuse = refusal(name);
  const [first, second] = Object.values(fields).filter(({ generated }) => generated === 'increment');
  if (second)
    refuse(
      `${first.name} and ${second.name} are both generated: 'increment', and a mapper can have only one.`,
    );
  if (first && parent && !Object.hasOwn(parent.fields, first.name))
    refuse(`${first.name} would count the rows of every class. Declare it on the root class.`);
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

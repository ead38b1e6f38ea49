import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { quote } from '../support/messages';
import { isSqlExpression } from '../support/sql-expression';
import { checkDatabaseName } from './check-names';
import { checkShapes } from './check-shapes';
import type { FullDefinition } from './mapper-definition';
import type { DefineMapperOptions } from './mapper-options';
import { defaultNaming } from './naming';
import { refusal } from './refusal';

/** What a subclass takes from the root, because they share a table. */
// prettier-ignore
const ROOT_OPTIONS = [
  'table', 'schema', 'connection', 'naming', 'softDeletes', 'version', 'readOnly', 'manageSchema', 'tableOptions',
  'sequence', 'discriminator', 'renamedFrom', 'primaryKey',
] as const;

// prettier-ignore
const OPTIONS = [
  ...ROOT_OPTIONS, 'fields', 'relations', 'timestamps', 'indexes', 'globalScopes', 'behaviors', 'perPage',
  'instantiate', 'discriminatorValue', 'subclasses', 'checks',
];

export function checkMapperOptions(
  name: string,
  options: DefineMapperOptions,
  parent: FullDefinition | undefined,
): void {
  const refuse = refusal(name);
  checkOptions(`The mapper of ${name}`, options, OPTIONS, DefinitionError);
  checkShapes(name, options, {
    'true or false': ['readOnly', 'manageSchema'],
    'true or a name': ['version'],
    text: ['connection', 'discriminator'],
    'a function': ['instantiate', 'subclasses'],
    'a list': ['indexes', 'behaviors', 'primaryKey'],
    'an object': ['fields', 'relations', 'checks'],
    'an object of functions': ['globalScopes'],
  });
  const { naming = {}, tableOptions = {}, perPage = 1, schema, discriminatorValue, discriminator } = options;
  checkOptions(`${name}'s \`naming\``, naming, Object.keys(defaultNaming), DefinitionError);
  checkShapes(`${name}'s \`naming\``, naming, { 'a function': Object.keys(defaultNaming) });
  checkOptions(
    `${name}'s \`tableOptions\``,
    tableOptions,
    ['comment', 'engine', 'charset', 'collation'],
    DefinitionError,
  );
  if (schema !== undefined) checkDatabaseName(name, 'schema', schema);
  if (options.renamedFrom !== undefined) checkDatabaseName(name, 'renamedFrom', options.renamedFrom);
  for (const [check, condition] of Object.entries(options.checks ?? {})) {
    checkDatabaseName(name, 'checks', check);
    if (!isSqlExpression(condition)) refuse(`the check ${quote(check)} must be an sql\`…\` expression.`);
  }
  if (!Number.isInteger(perPage) || perPage < 1) refuse('`perPage` must be a whole number above zero.');
  if (parent) {
    const taken = ROOT_OPTIONS.find((option) => options[option] !== undefined);
    if (taken) refuse(`it shares the table of ${parent.name}, so \`${taken}\` belongs on the root class.`);
    if (discriminatorValue === undefined) {
      refuse(
        `it extends ${parent.name}, which has a discriminator. Give it a \`discriminatorValue\`, or its own \`table\`.`,
      );
    }
  } else if (discriminatorValue !== undefined && discriminator === undefined) {
    refuse(
      options.table === undefined
        ? 'it has a `discriminatorValue`, but no mapped class above it has a `discriminator`. Map that class first.'
        : 'it has a `discriminatorValue`, but a `table` of its own and no `discriminator`. Remove `table` to share that of its parent.',
    );
  }
  if (discriminatorValue === null) {
    if (parent) refuse('only the root class can have a `discriminatorValue` of null. Give it another.');
  } else if (
    !['undefined', 'string'].includes(typeof discriminatorValue) &&
    !Number.isSafeInteger(discriminatorValue)
  ) {
    refuse('`discriminatorValue` must be a string, an integer, or null for the root.');
  }
}

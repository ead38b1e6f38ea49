import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { quote, suggest } from '../support/messages';
import { groupBy } from '../support/objects';
import { checkDatabaseName } from './check-names';
import { checkShapes } from './check-shapes';
import type { FieldDefinition, IndexDefinition, IndexPartDefinition } from './mapper-definition';
import type { IndexOptions, IndexPart } from './mapper-options';
import { refusal } from './refusal';

type Fields = Readonly<Record<string, FieldDefinition>>;

const OPTIONS = ['fields', 'name', 'unique', 'fullText', 'where', 'using', 'include'];
const PART_OPTIONS = ['field', 'column', 'expression', 'length', 'direction'];

/** The mapper's `indexes`, and those that `ownFields` ask for with `unique` and `index`. */
export function defineIndexes(
  owner: string,
  fields: Fields,
  ownFields: readonly FieldDefinition[],
  declared: readonly IndexOptions[] = [],
): IndexDefinition[] {
  return [...fieldIndexes(ownFields, 'unique'), ...fieldIndexes(ownFields, 'index'), ...declared].map(
    (index) => defineIndex(owner, fields, index),
  );
}

function defineIndex(owner: string, fields: Fields, index: IndexOptions): IndexDefinition {
  const subject = `An index of ${owner}`;
  checkOptions(subject, index, OPTIONS, DefinitionError);
  checkShapes(subject, index, { text: ['using'], 'a list': ['include'] });
  if (!Array.isArray(index.fields) || index.fields.length === 0)
    throw new DefinitionError(`${subject} has no fields. List them, as in { fields: ['email'] }.`);
  if (index.unique && index.fullText)
    throw new DefinitionError(`A full-text index of ${owner} cannot be unique.`);
  const columns = (index.fields as readonly IndexPart[]).map((part) => definePart(owner, fields, part));
  const include = (index.include ?? []).map((part) => {
    if (typeof part !== 'string') checkOptions(`${subject}: \`include\``, part, ['column'], DefinitionError);
    return definePart(owner, fields, part).column as string;
  });
  const isPlain = !index.using && include.length === 0;
  if (
    index.fullText &&
    !(isPlain && columns.every(({ expression, descending }) => !expression && !descending))
  ) {
    throw new DefinitionError(
      `A full-text index of ${owner} takes only fields. Remove \`using\`, \`include\`, \`direction\` and \`expression\`.`,
    );
  }
  const using = index.using?.toLowerCase();
  return Object.freeze({
    name: index.name === undefined ? undefined : checkDatabaseName(subject, 'name', index.name),
    columns: Object.freeze(columns),
    unique: index.unique === true,
    fullText: index.fullText === true,
    where: index.where,
    ...(using !== undefined && using !== 'btree' && { using }),
    ...(include.length > 0 && { include: Object.freeze(include) }),
  });
}

function definePart(owner: string, fields: Fields, given: IndexPart): IndexPartDefinition {
  const subject = `A part of an index of ${owner}`;
  const refuse = refusal(subject);
  const part: Exclude<IndexPart, string> = typeof given === 'string' ? { field: given } : given;
  checkOptions(subject, part, PART_OPTIONS, DefinitionError);
  checkShapes(subject, part, { 'an sql`…` expression': ['expression'] });
  if (![undefined, 'asc', 'desc'].includes(part.direction)) refuse("`direction` is 'asc' or 'desc'.");
  const order = part.direction === 'desc' ? { descending: true } : {};
  if ('expression' in part) {
    if (!part.expression || 'field' in part || 'column' in part || 'length' in part)
      refuse('give an `expression` alone, or with a `direction`.');
    return Object.freeze({ expression: part.expression, ...order });
  }
  const { length } = part;
  if ('column' in part) return Object.freeze({ column: part.column, length, ...order });
  if (Object.hasOwn(fields, part.field))
    return Object.freeze({ column: fields[part.field].column, length, ...order });
  throw new DefinitionError(
    `${owner} indexes ${quote(part.field)}, which is not a field. ${suggest(part.field, Object.keys(fields))} An unmapped column is written { column: '…' }.`,
  );
}

function fieldIndexes(fields: readonly FieldDefinition[], option: 'unique' | 'index'): IndexOptions[] {
  const groups = groupBy(
    fields.filter((field) => field[option]),
    (field) => (field[option] === true ? field : field[option]),
  );
  return [...groups].map(([name, members]) => ({
    name: typeof name === 'string' ? name : undefined,
    fields: members.map((field) => field.name),
    unique: option === 'unique',
  }));
}

import type { BuiltInSpec } from '../../fields/codec';
import { baseTypeOf, type BuiltInType } from '../../fields/field-type';
import type { Syntax } from '../ddl/syntax';
import type { ColumnTypes } from '../dialects/schema-dialect';
import { changesType } from '../model/operation';
import type { TableColumn } from '../model/table';

// A database converts whatever it can, such as a date into the number 20240715, and knows nothing of lists or of most
// enums. So before a change of type, the rows are searched for values that would come out wrong or unreadable.

type Family =
  | 'text'
  | 'uuid'
  | 'boolean'
  | 'integer'
  | 'fraction'
  | 'date'
  | 'time'
  | 'instant'
  | 'unixTime'
  | 'bytes'
  | 'json'
  | 'list';

// prettier-ignore
const FAMILIES: Readonly<Record<BuiltInType, Family>> = {
  string: 'text', text: 'text', enum: 'text', uuid: 'uuid', boolean: 'boolean', tinyint: 'integer', smallint: 'integer',
  integer: 'integer', bigint: 'integer', double: 'fraction', float: 'fraction', decimal: 'fraction', date: 'date',
  time: 'time', dateTime: 'instant', dateTimeTz: 'instant', unixTime: 'unixTime', binary: 'bytes', blob: 'bytes',
  json: 'json', simpleArray: 'list', arrayOf: 'list',
};

const MOMENTS: readonly Family[] = ['date', 'time', 'instant'];
/** For each family, those of which no value means anything in it. */
const UNRELATED: Readonly<Partial<Record<Family, readonly Family[]>>> = {
  boolean: MOMENTS,
  integer: MOMENTS,
  fraction: MOMENTS,
  unixTime: [...MOMENTS, 'boolean'],
  date: ['boolean', 'fraction', 'time', 'unixTime'],
  instant: ['boolean', 'fraction', 'time', 'unixTime'],
  time: ['boolean', 'integer', 'fraction', 'date', 'unixTime'],
  json: ['list'],
  list: ['json'],
};
const DIGITS_OF_A_DOUBLE = 15;

export interface Conversion {
  readonly from: BuiltInSpec;
  readonly to: BuiltInSpec;
  /** The column, as SQL. */
  readonly value: string;
}

/** What a dialect adds to the search. Its conditions are true of a value that must not be converted. */
export interface MisfitRules {
  readonly syntax: Syntax;
  readonly types: ColumnTypes;
  asText(conversion: Conversion): string;
  /** Takes plain characters and classes such as `[^0-9]`, which a regular expression and a glob read alike. */
  contains(text: string, characters: string): string;
  own(conversion: Conversion): string | false;
}

export const familyOf = ({ type }: BuiltInSpec): Family => FAMILIES[type];

/** A column's type does not tell a list from text, or one time zone from another. Its field does. */
export function specOf(types: ColumnTypes, column: TableColumn): BuiltInSpec {
  return column.field ?? types.describe(column);
}

/** No value can be converted, so the change succeeds only on a column without values. */
export function areUnrelated(from: BuiltInSpec, to: BuiltInSpec): boolean {
  if (to.columnType !== undefined) return false;
  const family = familyOf(from);
  if (UNRELATED[familyOf(to)]?.includes(family)) return true;
  return (
    familyOf(to) === 'list' &&
    !['text', 'bytes', 'list', itemsOf(to)].includes(family) &&
    itemsOf(to) !== 'text'
  );
}

export function itemsOf({ of = 'text' }: BuiltInSpec): Family {
  return FAMILIES[baseTypeOf(of)];
}

/** The condition that finds the values which a change of type must refuse, and the words to refuse them with. */
export function misfitsOf(
  rules: MisfitRules,
  before: TableColumn,
  after: TableColumn,
): { condition: string; message: string } | undefined {
  const [from, to] = [specOf(rules.types, before), specOf(rules.types, after)];
  // What fits a type of the database's own is for the database to say.
  if (!changesType(before, after) || to.columnType !== undefined) return undefined;
  const conversion = { from, to, value: rules.syntax.id(after.name) };
  const condition = areUnrelated(from, to)
    ? `${conversion.value} is not null`
    : rules.own(conversion) || commonMisfits(rules, conversion);
  if (!condition) return undefined;
  // MySQL cuts such a message at a comma.
  const message = `a value of ${after.name} cannot be converted to ${to.type}. Correct the rows or fill a new column in a migration`;
  return { condition, message };
}

function commonMisfits(rules: MisfitRules, conversion: Conversion): string | false {
  const { from, to, value } = conversion;
  const [family, text] = [familyOf(from), rules.asText(conversion)];
  switch (familyOf(to)) {
    case 'text':
      // The diff itself looks for text that an enum does not list.
      return (
        family !== 'text' &&
        to.values !== undefined &&
        `${text} not in (${to.values.map(rules.syntax.text).join(', ')})`
      );
    case 'boolean':
      return ['integer', 'fraction', 'unixTime'].includes(family) && `${value} not in (0, 1)`;
    case 'date':
    case 'instant':
      // The servers read 20240715 as a day, and would misread some counts of seconds likewise.
      return family === 'integer' && `${value} not between 10000101 and 99991231`;
    case 'json': {
      const digits =
        from.type === 'bigint' || from.type === 'decimal'
          ? DIGITS_OF_A_DOUBLE - (from.scale ?? 0)
          : undefined;
      return digits !== undefined && `abs(${value}) >= 1e${digits}`;
    }
    case 'list':
      if (family === 'list') return false;
      if (itemsOf(to) === 'integer') {
        const tooLong = to.of === 'bigint' ? [] : ['[0-9]'.repeat(DIGITS_OF_A_DOUBLE + 1)];
        return ['[^0-9,-]', '[0-9]-', ...tooLong]
          .map((pattern) => rules.contains(text, pattern))
          .join(' or ');
      }
      return ['[]', '{}'].map(([open, close]) => `${text} like '${open}%${close}'`).join(' or ');
    default:
      return false;
  }
}

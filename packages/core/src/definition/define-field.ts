import { DefinitionError } from '../errors';
import { misfit } from '../fields/create-codec';
import {
  baseTypeOf,
  BUILT_IN_TYPES,
  type BuiltInType,
  type FieldType,
  isCustomType,
} from '../fields/field-type';
import { TimeZone } from '../fields/time-zone';
import { checkOptions } from '../support/check-options';
import { quote, suggest } from '../support/messages';
import { isSqlExpression } from '../support/sql-expression';
import { checkColumnOptions } from './check-column-options';
import { checkDatabaseName } from './check-names';
import { checkAccess, checkShapes, type Shapes } from './check-shapes';
import type { FieldOptions } from './field-options';
import type { FieldDefinition } from './mapper-definition';
import { refusal, type Refuse } from './refusal';

type Declared = FieldOptions & { readonly type: FieldType };

const INTEGERS: readonly BuiltInType[] = ['integer', 'smallint', 'tinyint', 'bigint'];
const LIST_ITEMS = BUILT_IN_TYPES.filter(
  (type) => !['binary', 'blob', 'json', 'simpleArray', 'arrayOf'].includes(type),
);

/** What other libraries call our types, where the nearest spelling would mislead. */
const OTHER_NAMES = new Map<unknown, string>([
  ['object', "'json'"],
  ['arrayObject', "'json'"],
  ['searchableArray', "'simpleArray'"],
  ['arrayOfInt', "'arrayOf' with { of: 'integer' }"],
  ['arrayOfDouble', "'arrayOf' with { of: 'double' }"],
  ['arrayOfDateTime', "'arrayOf' with { of: 'dateTime' }"],
  ['guid', "'uuid'"],
  ['int', "'integer'"],
  ['number', "'integer', 'double' or 'decimal'"],
  ['varchar', "'string'"],
  ['timestamp', "'dateTimeTz', or 'unixTime' for a count of seconds"],
]);

/** The options that only some types take. */
const TYPE_OPTIONS: Readonly<Partial<Record<keyof FieldOptions, readonly BuiltInType[]>>> = {
  length: ['string', 'binary', 'enum'],
  fixed: ['string', 'binary'],
  precision: ['decimal'],
  scale: ['decimal'],
  unsigned: [...INTEGERS, 'double', 'float', 'decimal'],
  timezone: ['dateTime'],
  as: ['bigint'],
  values: ['enum'],
  enumName: ['enum'],
  zeroDate: ['date', 'dateTime', 'dateTimeTz'],
  collation: ['string', 'text', 'enum', 'simpleArray'],
};

// prettier-ignore
const OPTIONS = [
  'type', 'column', 'primary', 'generated', 'nullable', 'default', 'unique', 'index', 'comment', 'hidden',
  'columnType', 'renamedFrom', 'access', 'of', 'generatedAs', 'stored', 'readBack', ...Object.keys(TYPE_OPTIONS),
];

const SHAPES: Shapes = {
  'true or false': ['primary', 'nullable', 'hidden', 'fixed', 'unsigned', 'stored', 'readBack'],
  'true or a name': ['unique', 'index'],
  text: ['columnType', 'renamedFrom', 'timezone', 'collation', 'enumName'],
  'an sql`…` expression': ['generatedAs'],
};

export function defineField(
  owner: string,
  name: string,
  declared: Declared,
  column: string,
): FieldDefinition {
  const subject = `${owner}.${name}`;
  const refuse: Refuse = refusal(subject);
  checkOptions(subject, declared, OPTIONS, DefinitionError);
  checkShapes(subject, declared, SHAPES);
  const valueType = checkType(declared, refuse);
  checkTypeOptions(declared, valueType, refuse);
  checkAccess(declared.access, refuse);
  // The name leads because, in Node 20, an object that starts with a spread is slow to take more properties.
  const field: FieldDefinition = Object.freeze({
    name,
    ...declared,
    ...sizeOf(declared, valueType, refuse),
    ...(declared.values && { values: Object.freeze([...declared.values]) }),
    column: checkDatabaseName(subject, 'column', column),
    primary: declared.primary === true,
    nullable: declared.nullable === true,
    hidden: declared.hidden === true,
  });
  checkKey(field, refuse);
  checkDefault(field, refuse);
  checkColumnOptions(subject, field);
  return field;
}

/** Returns the type that the size options speak of: the field's own, or its items'. */
function checkType({ type, of }: Declared, refuse: Refuse): BuiltInType {
  const named = isCustomType(type) ? type.base : type;
  if (!BUILT_IN_TYPES.includes(named)) {
    if (typeof named === 'function')
      refuse(
        "a class is not a field type. Name a type such as 'string'; for a value object, use defineType, or embed it.",
      );
    const other = OTHER_NAMES.get(named);
    const fix = other ? `Use ${other}.` : suggest(named, BUILT_IN_TYPES);
    refuse(`${quote(named)} is not a field type. ${fix}`);
  }
  if (baseTypeOf(type) !== 'arrayOf') {
    if (of !== undefined) refuse("`of` belongs to the type 'arrayOf'. Remove it or change the type.");
    return baseTypeOf(type);
  }
  if (!of || !LIST_ITEMS.includes(baseTypeOf(of))) {
    refuse(`'arrayOf' needs the type of its items, as in { of: 'integer' }. ${suggest(of, LIST_ITEMS)}`);
  }
  return baseTypeOf(of);
}

function checkTypeOptions(declared: Declared, type: BuiltInType, refuse: Refuse): void {
  for (const option of Object.keys(declared) as (keyof FieldOptions)[]) {
    const types = TYPE_OPTIONS[option];
    if (types && declared[option] !== undefined && !types.includes(type)) {
      refuse(
        `\`${option}\` does not apply to '${type}'. Remove it, or use the type '${types.join("' or '")}'.`,
      );
    }
  }
  const { as, values, timezone, length } = declared;
  if (as !== undefined && !['bigint', 'string', 'number'].includes(as))
    refuse("`as` must be 'string' or 'number'.");
  if (type === 'enum') {
    if (!Array.isArray(values) || values.length === 0 || values.some((value) => typeof value !== 'string')) {
      refuse(
        "an enum needs a list of strings, as in { values: ['draft', 'published'] } or Object.values(Status).",
      );
    }
    if (values.some((value) => value.length > (length ?? 255)))
      refuse('one of `values` is longer than `length`.');
  }
  try {
    if (timezone !== undefined) new TimeZone(timezone);
  } catch {
    refuse(`${quote(timezone)} is not a time zone. Use a name such as 'Europe/Paris'.`);
  }
}

/** A `columnType` sets its own size, so no default size is checked against it. */
function sizeOf(declared: Declared, type: BuiltInType, refuse: Refuse): Partial<FieldOptions> {
  const within = (option: 'length' | 'precision' | 'scale', min: number, max: number): void => {
    const size = declared[option];
    if (size !== undefined && !(Number.isInteger(size) && size >= min && size <= max)) {
      refuse(`\`${option}\` must be a whole number from ${min} to ${max}.`);
    }
  };
  within('length', 1, 2 ** 31 - 1);
  within('precision', 1, 1000);
  within('scale', 0, declared.precision ?? 38);
  const { length, precision, scale, columnType, fixed } = declared;
  if (fixed && length === undefined) refuse('a fixed field needs its `length`.');
  if (type === 'decimal' && precision !== undefined) return { scale: scale ?? 0 };
  if (columnType !== undefined) return {};
  if (type === 'decimal') return { precision: 16 + (scale ?? 2), scale: scale ?? 2 };
  return TYPE_OPTIONS.length?.includes(type) ? { length: length ?? 255 } : {};
}

function checkKey(field: FieldDefinition, refuse: Refuse): void {
  const { type, primary, nullable, generated, length = Infinity } = field;
  const base = baseTypeOf(type);
  if (primary && nullable) refuse('a primary key cannot be nullable. Remove `nullable`.');
  if (primary && ['json', 'simpleArray', 'arrayOf'].includes(base))
    refuse(`'${base}' cannot be a primary key.`);
  if (generated === 'increment' || generated === 'sequence') {
    if (!INTEGERS.includes(base))
      refuse(`generated: '${generated}' needs an integer type, such as 'integer'.`);
    if (!primary && generated === 'sequence')
      refuse("generated: 'sequence' is for a key. Add `primary: true`.");
    if (nullable) refuse("generated: 'increment' gives every row a value. Remove `nullable`.");
  } else if (generated === 'uuid') {
    if (!['uuid', 'string', 'text'].includes(base))
      refuse("generated: 'uuid' needs the type 'uuid' or 'string'.");
    if (length < 36) refuse("generated: 'uuid' needs a `length` of at least 36.");
  } else if (generated !== undefined && typeof generated !== 'function') {
    refuse("`generated` must be 'increment', 'uuid', 'sequence' or a function.");
  }
}

function checkDefault(field: FieldDefinition, refuse: Refuse): void {
  const value = field.default;
  if (value === undefined || isSqlExpression(value)) return;
  if (field.generated === 'increment' || field.generated === 'sequence')
    refuse('a counted key never takes its `default`. Remove one of them.');
  if (typeof value === 'function')
    refuse('`default` is a value or an sql`…` expression. Give a function as `generated`.');
  if (value === null) {
    if (!field.nullable && !field.zeroDate) refuse('a default of null needs `nullable: true`.');
    return;
  }
  const problem = misfit(field, value);
  if (problem) refuse(`its \`default\` does not fit: ${problem}.`);
}

import type { BuiltInSpec } from '../../fields/codec';
import { integerRange } from '../model/integer-ranges';
import { splitType } from '../ddl/syntax';
import { areUnrelated, familyOf, itemsOf } from './misfits';

const TEXT = ['string', 'enum', 'text', 'simpleArray', 'arrayOf'];
const INSTANTS = ['dateTime', 'dateTimeTz'];
const EXACT_IN_DOUBLE = 2n ** 53n;

/** Whether every value of one type is the same value in the other. In doubt it is not. */
export function keepsValues(from: BuiltInSpec, to: BuiltInSpec): boolean {
  if (to.columnType !== undefined) return keepsNativeValues(from, to, to.columnType);
  if (TEXT.includes(to.type)) return textLength(from) <= textLength(to) && keepsSpaces(from, to);
  if (to.unsigned && !from.unsigned && from.type !== 'boolean') return false;
  const range = from.type === 'boolean' ? [0n, 1n] : integerRange(from);
  const room = integerRange(to);
  if (room) return range !== undefined && range[0] >= room[0] && range[1] <= room[1];

  switch (to.type) {
    case 'decimal':
      if (range) return String(range[1]).length <= wholeDigits(to);
      return (
        from.type === 'decimal' &&
        wholeDigits(from) <= wholeDigits(to) &&
        (from.scale ?? Infinity) <= (to.scale ?? 0)
      );
    case 'double':
    case 'float':
      return range ? range[1] <= EXACT_IN_DOUBLE : from.type === 'double' || from.type === 'float';
    case 'dateTime':
    case 'dateTimeTz':
      return from.type === 'date' || (INSTANTS.includes(from.type) && fractionDigits(from) <= 3);
    case 'binary':
    case 'blob':
      if (to.fixed) return from.fixed === true && from.length === to.length;
      return ['binary', 'blob'].includes(from.type) && (from.length ?? Infinity) <= (to.length ?? Infinity);
    default:
      return from.type === to.type && fractionDigits(from) === 0;
  }
}

/** Whether a field reads the values as what they were, where its column's type says less than the field does. */
export function keepsMeaning(from: BuiltInSpec, field: BuiltInSpec): boolean {
  if (areUnrelated(from, field)) return false;
  const readsItems =
    familyOf(field) === 'list' && familyOf(from) !== 'list' && field.columnType === undefined;
  return !readsItems || itemsOf(field) === 'text' || itemsOf(field) === familyOf(from);
}

/** Of a type that only the database knows, all that can be told is that it grew. */
function keepsNativeValues(from: BuiltInSpec, to: BuiltInSpec, type: string): boolean {
  if (from.columnType === undefined) return false;
  if (from.values && to.values) return from.values.every((value) => to.values?.includes(value));
  const [before, after] = [splitType(from.columnType), splitType(type)];
  if (before.name !== after.name || before.sizes.length !== after.sizes.length) return false;
  const [size = 0, scale = 0] = before.sizes;
  const [newSize = 0, newScale = 0] = after.sizes;
  return newScale >= scale && newSize - newScale >= size - scale;
}

/** The most characters that a value takes as text; NaN, which compares as false, if it has no one spelling. */
function textLength(spec: BuiltInSpec): number {
  if (spec.type === 'string' || spec.type === 'enum') return spec.length ?? Infinity;
  if (TEXT.includes(spec.type) || spec.type === 'json') return Infinity;
  if (spec.type === 'uuid') return 36;
  if (spec.type === 'decimal') return (spec.precision ?? Infinity) + 3;
  const range = integerRange(spec);
  return range ? String(range[1]).length + 1 : NaN;
}

function keepsSpaces(from: BuiltInSpec, to: BuiltInSpec): boolean {
  return !to.fixed || from.fixed === true || !TEXT.includes(from.type);
}

function wholeDigits({ precision = Infinity, scale = 0 }: BuiltInSpec): number {
  return precision - scale;
}

function fractionDigits({ columnType = '' }: BuiltInSpec): number {
  return splitType(columnType).sizes[0] ?? 0;
}

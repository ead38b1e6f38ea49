import { CONVERTED_TYPES } from '../../../adapter/dialects/sqlite/convert';
import { integerRange } from '../../model/integer-ranges';
import { fillsNulls } from '../../model/operation';
import type { TableColumn } from '../../model/table';
import { keepsValues } from '../../sync/data-loss';
import { familyOf, type MisfitRules, misfitsOf } from '../../sync/misfits';
import { syntax } from './syntax';
import { types } from './types';

const RULES: MisfitRules = {
  syntax,
  types,
  asText: ({ value }) => `cast(${value} as text)`,
  contains: (text, characters) => `${text} glob '*${characters}*'`,
  own({ from, to, value }) {
    const family = familyOf(from);
    const isNumber = ['boolean', 'integer', 'fraction', 'unixTime'].includes(family);
    // A decimal is text here, and so is compared as text unless it is cast.
    if (to.type === 'boolean')
      return isNumber ? `cast(${value} as real) not in (0, 1)` : `cast(${value} as text) not in ('0', '1')`;
    const isWhole = integerRange(to) !== undefined || to.type === 'unixTime';
    return isWhole && !isNumber && `cast(${value} as real) <> round(${value})`;
  },
};

/** SQLite would copy any value as it is, into a column whose field cannot read it. */
export function convertedValue(from: TableColumn, to: TableColumn): string {
  const misfits = misfitsOf(RULES, from, to);
  const converted = conversion(from, to);
  const value = misfits
    ? `iif(${misfits.condition}, holloway_refuse(${syntax.text(misfits.message)}), ${converted})`
    : converted;
  return fillsNulls(from, to) ? `coalesce(${value}, ${to.default})` : value;
}

function conversion(from: TableColumn, to: TableColumn): string {
  const [before, after] = [types.describe(from), types.describe(to)];
  const value = syntax.id(to.name);
  if (before.type === 'dateTime' && after.type === 'date') return `coalesce(date(${value}), ${value})`;
  if (familyOf(before) === 'fraction' && integerRange(after)) {
    // round() works in floats, so whole numbers must not pass through it.
    return `iif(cast(${value} as real) = round(${value}) and abs(${value}) < 9223372036854775807, cast(${value} as integer), round(${value}))`;
  }
  if (from.type === to.type || after.columnType !== undefined || keepsValues(before, after)) return value;
  if (familyOf(after) === 'bytes') return `cast(${value} as blob)`;
  const readsBytes = familyOf(before) === 'bytes' && ['text', 'boolean', 'integer'].includes(familyOf(after));
  const type = readsBytes ? 'text' : CONVERTED_TYPES.find((converted) => converted === after.type);
  if (type === undefined) return value;
  const sizes = type === 'decimal' ? `, ${after.precision}, ${after.scale}` : '';
  return `holloway_convert(${value}, ${syntax.text(to.name)}, '${type}'${sizes})`;
}

import type { Table, TableColumn } from '../../model/table';
import { familyOf, type MisfitRules, misfitsOf } from '../../sync/misfits';
import { syntax } from './syntax';
import { types } from './types';

const UUID = '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$';
const TIME_OF_DAY = '(^|[ T])([01]?[0-9]|2[0-3]):[0-5][0-9]';

const NUMBER = '^ *[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][+-]?[0-9]+)? *$';

const RULES: MisfitRules = {
  syntax,
  types,
  asText: ({ value }) => `cast(${value} as char)`,
  contains: (text, characters) => `${text} regexp '${characters}'`,
  own(conversion) {
    const { from, to, value } = conversion;
    const text = RULES.asText(conversion);
    const isText = ['text', 'bytes', 'json'].includes(familyOf(from));
    if (to.type === 'uuid') return `lower(${text}) not regexp '${UUID}'`;
    if (to.type === 'boolean' && isText) return `${text} not in ('0', '1')`;
    if (to.type === 'time' && isText) return `${text} not regexp '${TIME_OF_DAY}'`;
    // Oracle's MySQL would keep the digits that a text starts with.
    if (['integer', 'fraction'].includes(familyOf(to)) && familyOf(from) === 'text')
      return `${text} not regexp '${NUMBER}'`;
    // Most servers have no tables of time zones to convert with.
    return from.type === 'dateTimeTz' && (to.timezone ?? 'UTC') !== 'UTC' && `${value} is not null`;
  },
};

/** A statement that fails if a value cannot be converted. Outside a routine, only an invalid setting can carry a message. */
export function refuseMisfits(table: Table, from: TableColumn, to: TableColumn): string[] {
  const misfits = misfitsOf(RULES, from, to);
  if (!misfits) return [];
  const search = `exists (select 1 from ${syntax.table(table)} where ${misfits.condition})`;
  return [`set sql_mode = if(${search}, ${syntax.text(misfits.message)}, @@sql_mode)`];
}

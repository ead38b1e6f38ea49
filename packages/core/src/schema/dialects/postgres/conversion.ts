import { splitType } from '../../ddl/syntax';
import type { Table, TableColumn } from '../../model/table';
import { familyOf, type MisfitRules, misfitsOf, specOf } from '../../sync/misfits';
import { syntax } from './syntax';
import { types } from './types';

const NUMBER = /^(?:smallint|integer|bigint|numeric|double precision|real)\b/;
const TEXT = /^(?:text|varchar|char)\b/;
const MOMENT = /^(?:date|timestamp)/;

const RULES: MisfitRules = {
  syntax,
  types,
  asText: ({ from, value }) =>
    `${familyOf(from) === 'bytes' ? `convert_from(${value}, 'UTF8')` : `${value}::text`} collate "C"`,
  contains: (text, characters) => `${text} ~ '${characters}'`,
  own: ({ from, to, value }) =>
    from.type === 'dateTimeTz' &&
    to.timezone !== undefined &&
    `${value} <> ${firstOccurrence(value, to.timezone)}`,
};

/** When the clocks go back, a field reads the hour that repeats as its first occurrence, and PostgreSQL as its second. */
function firstOccurrence(instant: string, zone: string): string {
  const clock = (moment: string): string => `((${moment}) at time zone ${syntax.text(zone)})`;
  const setBack = `${clock(`${instant} - interval '24 hours'`)} + interval '24 hours' - ${clock(instant)}`;
  const earlier = `${instant} - (${setBack})`;
  return `case when ${clock(earlier)} = ${clock(instant)} then ${earlier} else ${instant} end`;
}

/** A statement that fails if a value cannot be converted. */
export function refuseMisfits(table: Table, from: TableColumn, to: TableColumn): string | false {
  const misfits = misfitsOf(RULES, from, to);
  if (!misfits) return false;
  const search = `exists (select from ${syntax.table(table)} where ${misfits.condition})`;
  const body = `begin if ${search} then raise using message = ${syntax.text(misfits.message)}; end if; end`;
  // A column may be called like one of PL/pgSQL's own variables.
  const block = `#variable_conflict use_column\n${body}`;
  return `do ${block.includes('$') ? syntax.text(block) : `$$ ${block} $$`}`;
}

/** Nothing where PostgreSQL converts by itself: a cast to a sized type would cut text instead of refusing it. */
export function conversion(from: TableColumn, to: TableColumn): string | false {
  const name = syntax.id(to.name);
  const [before, after] = [specOf(types, from), specOf(types, to)];
  if (before.type === 'dateTimeTz' && after.timezone !== undefined)
    return `using ${name} at time zone ${syntax.text(after.timezone)}`;
  if (after.type === 'dateTimeTz' && before.timezone !== undefined) {
    return `using ${firstOccurrence(`(${name} at time zone ${syntax.text(before.timezone)})`, before.timezone)}`;
  }
  const both = (family: RegExp): boolean => family.test(from.type) && family.test(to.type);
  if (from.type === 'bytea' && TEXT.test(to.type)) return `using convert_from(${name}, 'UTF8')`;
  if (to.type === 'bytea') return `using convert_to(${name}::text, 'UTF8')`;
  if (splitType(from.type).name === splitType(to.type).name || both(NUMBER) || both(MOMENT)) return false;
  if (TEXT.test(to.type) && !to.type.endsWith('[]')) return false;
  return `using ${name}::${from.type === 'boolean' && NUMBER.test(to.type) ? 'integer' : 'text'}::${to.type}`;
}

import type { TableIndex } from './table';

const WORD_SIGN = '[\\p{L}\\p{N}_$]';

/** The source of a pattern that matches a name, quoted or not. It needs the flags `iu`. */
export function namePattern(name: string): string {
  const escaped = name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/["`]/g, '$&{1,2}');
  return `["\`]?(?<!${WORD_SIGN})${escaped}(?!${WORD_SIGN})["\`]?`;
}

/** Whether the name is a word of the SQL. In doubt, as inside a string, it is. */
export function mentions(sql: string | undefined, name: string): boolean {
  return sql !== undefined && new RegExp(namePattern(name), 'iu').test(sql);
}

export function indexUses({ columns, include, where }: TableIndex, name: string): boolean {
  return (
    columns.some(({ column, expression }) => column === name || mentions(expression, name)) ||
    include?.includes(name) === true ||
    mentions(where, name)
  );
}

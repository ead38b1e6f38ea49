import { quoteText, Syntax } from '../../ddl/syntax';

export const syntax = new Syntax('`', (value) => quoteText(value.replaceAll('\\', '\\\\')));

const ESCAPES: Readonly<Record<string, string>> = { 0: '\0', n: '\n', r: '\r', t: '\t', b: '\b', Z: '\x1a' };

export const STRING = /'(?:[^'\\]|\\.|'')*'/gs;

/** The SQL with spaces in place of its strings, so that a search finds only what is outside them. */
export function withoutStrings(sql: string): string {
  return sql.replace(/`[^`]*`|'(?:[^'\\]|\\.|'')*'/gs, (token) =>
    token.startsWith('`') ? token : ' '.repeat(token.length),
  );
}
export const NAME_OR_STRING = new RegExp(`(?:\`[^\`]*\`)+|${STRING.source}`, 'gs');

export function readString(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(/''|\\(.)/gs, (_, escaped?: string) => (escaped ? (ESCAPES[escaped] ?? escaped) : "'"));
}

import { ANY_MARK, type Marked, readMark } from '../../model/marks';
import { syntax } from './syntax';

/** A word, a quoted name, a literal, a sign, or a pair of brackets with all that is between them. */
export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const LEXEME =
  /(\s+|--[^\n]*|\/\*[^]*?(?:\*\/|$))|x?'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"|`[^`]*(?:``[^`]*)*`|\[[^\]]*\]|[\w$\u0080-\uffff]+|[^]/gi;

export function lexemes(sql: string): Token[] {
  return [...sql.matchAll(LEXEME)]
    .filter(([, blank]) => blank === undefined)
    .map(({ 0: text, index }) => ({ text, start: index, end: index + text.length }));
}

export function tokenize(sql: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  let start = 0;
  for (const { text, end, start: at } of lexemes(sql)) {
    if (depth === 0) start = at;
    depth += text === '(' ? 1 : text === ')' ? -1 : 0;
    if (depth === 0) tokens.push({ text: sql.slice(start, end), start, end });
  }
  return tokens;
}

/** What lies between the commas of a token in brackets, without the comments around it. */
export function itemsOf(group: string): string[] {
  const inner = group.slice(1, -1);
  const items: Token[][] = [[]];
  for (const token of tokenize(inner)) {
    if (token.text === ',') items.push([]);
    else items[items.length - 1].push(token);
  }
  return items.map((tokens) => textOf(inner, tokens));
}

export function textOf(sql: string, tokens: readonly Token[]): string {
  return tokens.length === 0 ? '' : sql.slice(tokens[0].start, tokens[tokens.length - 1].end);
}

export function unquote(name: string): string {
  const [mark] = name;
  if (mark === '[') return name.slice(1, -1);
  return '"`\''.includes(mark) ? name.slice(1, -1).replaceAll(mark + mark, mark) : name;
}

/** One spelling for expressions that differ in case, spacing, quoting of names or outer brackets. */
export function canonical(sql: string): string {
  return lexemes(unbracketed(sql))
    .map(({ text }) => (text.startsWith("'") ? text : unquote(text).toLowerCase()))
    .join(' ');
}

/** SQLite ignores case in names and keywords. */
export function alike(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

const COMMENTED_MARK = new RegExp(`/\\* (${ANY_MARK}) \\*/`);

/** SQLite keeps the comments of a statement, so that is where marks go. */
export function markIn(sql: string): Marked {
  return readMark(COMMENTED_MARK.exec(sql)?.[1]);
}

/** An expression without the comments and the brackets around it. */
export function unbracketed(sql: string): string {
  const tokens = tokenize(sql);
  const isGroup = tokens.length === 1 && tokens[0].text.startsWith('(');
  return isGroup ? unbracketed(tokens[0].text.slice(1, -1)) : textOf(sql, tokens);
}

/** The SQL with other names for its columns. A word before a bracket is a function, and stays. */
export function withColumnNames(sql: string, nameOf: (column: string) => string | undefined): string {
  const words = lexemes(sql);
  return words.reduceRight((result, { text, start, end }, position) => {
    const name = /^x?'/i.test(text) || words[position + 1]?.text === '(' ? undefined : nameOf(unquote(text));
    return name === undefined ? result : result.slice(0, start) + syntax.id(name) + result.slice(end);
  }, sql);
}

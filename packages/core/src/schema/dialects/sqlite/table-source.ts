import { itemsOf, textOf, type Token, tokenize, unquote } from './tokens';

/** A constraint of a column or of the table, as it was written. */
export interface Clause {
  /** Its first keyword in lower case; `foreign` for a column's REFERENCES too, and `generated` for a bare AS. */
  readonly kind: string;
  readonly name: string;
  readonly text: string;
  /** In lower case, for keys of any kind. */
  readonly columns: readonly string[];
  readonly target?: string;
}

export interface ColumnSource {
  readonly name: string;
  readonly type: string;
  readonly clauses: readonly Clause[];
}

/** CREATE TABLE taken apart just far enough that a rebuild can keep every part it does not change. */
export interface TableSource {
  readonly columns: readonly ColumnSource[];
  readonly constraints: readonly Clause[];
  /** WITHOUT ROWID and STRICT. */
  readonly options: string;
}

const TABLE_KEYWORDS = ['constraint', 'primary', 'unique', 'check', 'foreign'];
const COLUMN_KEYWORDS = [
  ...TABLE_KEYWORDS,
  'not',
  'null',
  'default',
  'collate',
  'references',
  'generated',
  'as',
];
const TAKES_NEXT_WORD = ['set', 'not', 'always'];

const wordOf = (token: Token | undefined): string => token?.text.toLowerCase() ?? '';

export function parseTable(sql: string): TableSource {
  const tokens = tokenize(sql);
  const at = tokens.findIndex(({ text }) => text.startsWith('('));
  const columns: ColumnSource[] = [];
  const constraints: Clause[] = [];
  for (const item of itemsOf(tokens[at].text)) {
    const parts = tokenize(item);
    if (TABLE_KEYWORDS.includes(wordOf(parts[0]))) {
      constraints.push(
        ...split(parts, TABLE_KEYWORDS)
          .slice(1)
          .map((clause) => toClause(item, clause)),
      );
      continue;
    }
    const name = unquote(parts[0].text);
    const [type, ...clauses] = split(parts.slice(1), COLUMN_KEYWORDS);
    columns.push({
      name,
      type: textOf(item, type),
      clauses: clauses.map((clause) => toClause(item, clause, name)),
    });
  }
  return { columns, constraints, options: textOf(sql, tokens.slice(at + 1)) };
}

/** What comes before the first clause, and then each clause. */
function split(tokens: readonly Token[], keywords: readonly string[]): Token[][] {
  const groups: Token[][] = [[]];
  for (const [position, token] of tokens.entries()) {
    const current = groups[groups.length - 1];
    const previous = wordOf(tokens[position - 1]);
    const continues =
      TAKES_NEXT_WORD.includes(previous) ||
      (previous === 'default' && wordOf(tokens[position - 2]) !== 'set') ||
      (wordOf(token) === 'not' && wordOf(tokens[position + 1]) === 'deferrable') ||
      (wordOf(current[0]) === 'constraint' && current.length <= 2);
    if (keywords.includes(wordOf(token)) && !continues) groups.push([token]);
    else current.push(token);
  }
  return groups;
}

function toClause(sql: string, tokens: readonly Token[], column?: string): Clause {
  const named = wordOf(tokens[0]) === 'constraint';
  const kind = wordOf(tokens[named ? 2 : 0])
    .replace('references', 'foreign')
    .replace(/^as$/, 'generated');
  const list = tokens.find(({ text }) => text.startsWith('('))?.text;
  const listed =
    list === undefined || !['primary', 'unique', 'foreign'].includes(kind) || column !== undefined
      ? []
      : itemsOf(list).map((item) => unquote(tokenize(item)[0].text));
  const references = tokens.findIndex((token) => wordOf(token) === 'references');
  return {
    kind,
    name: named ? unquote(tokens[1].text) : '',
    text: textOf(sql, tokens),
    columns: (column === undefined ? listed : [column]).map((name) => name.toLowerCase()),
    target: references < 0 ? undefined : unquote(tokens[references + 1].text).toLowerCase(),
  };
}

export function declaresKey(clause: Clause, columns: readonly string[], target: string): boolean {
  const listed = JSON.stringify(columns.map((name) => name.toLowerCase()));
  return (
    clause.kind === 'foreign' &&
    clause.target === target.toLowerCase() &&
    JSON.stringify(clause.columns) === listed
  );
}

/** Those of the table and those of its columns. */
export function clausesOf({ constraints, columns }: TableSource): Clause[] {
  return [...constraints, ...columns.flatMap(({ clauses }) => clauses)];
}

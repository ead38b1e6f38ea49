// SHOW CREATE names the database, the account and the counters of where it ran. These functions take that out.

const ACCOUNT_PART = '(?:`(?:[^`]|``)*`|"(?:[^"]|"")*"|\'(?:[^\']|\'\')*\'|[\\w$.%-]+)';
const DEFINER = new RegExp(
  `^(CREATE (?:OR REPLACE )?(?:ALGORITHM=\\w+ )?)DEFINER=${ACCOUNT_PART}(?:@${ACCOUNT_PART})? `,
  'i',
);
const PLAIN_LEXEMES = '\\s+|(?:--\\s|#)[^\\n]*|/\\*(?!M?!)[^]*?\\*/|`(?:[^`]|``)*`';
const WORD_OR_SIGN = '[\\w$\\u0080-\\uffff]+|[^]';
/** After these, a name is that of a table or a routine, and not of a column. */
const BEFORE_AN_OBJECT =
  /^(?:from|join|into|update|table|references|call|trigger|for|exists|nextval|lastval|setval)$/i;

interface Lexeme {
  readonly text: string;
  readonly index: number;
  /** In lower case, if it can be a name. */
  readonly name: string | undefined;
}

function lexemesOf(sql: string, sqlMode: string): Lexeme[] {
  const ansiQuotes = sqlMode.includes('ANSI_QUOTES');
  const quoted = (mark: string, escapes: boolean): string =>
    escapes
      ? `${mark}(?:[^${mark}\\\\]|\\\\[^]|${mark}${mark})*${mark}`
      : `${mark}(?:[^${mark}]|${mark}${mark})*${mark}`;
  const escapes = !sqlMode.includes('NO_BACKSLASH_ESCAPES');
  const pattern = [
    PLAIN_LEXEMES,
    quoted("'", escapes),
    quoted('"', escapes && !ansiQuotes),
    WORD_OR_SIGN,
  ].join('|');
  return [...sql.matchAll(new RegExp(pattern, 'g'))]
    .filter(([text]) => !/^(?:\s|--|#|\/\*)/.test(text))
    .map(({ 0: text, index }) => {
      const [mark] = text;
      const isQuotedName = mark === '`' || (mark === '"' && ansiQuotes);
      const name = isQuotedName
        ? text.slice(1, -1).replaceAll(mark + mark, mark)
        : /^[\w$\u0080-\uffff]/.exec(text)?.input;
      return { text, index, name: name?.toLowerCase() };
    });
}

/** In lower case. The server prints each table of a view after FROM or JOIN, with brackets at most between. */
export function tablesReadBy(view: string): Set<string | undefined> {
  const lexemes = lexemesOf(view, '').filter(({ text }) => text !== '(');
  return new Set(
    lexemes
      .filter((_, at) => /^(?:from|(?:straight_)?join)$/i.test(lexemes[at - 1]?.text))
      .map(({ name }) => name),
  );
}

export function withoutDefiner(sql: string): string {
  return sql.replace(DEFINER, '$1');
}

/** A copy of the database must use its own objects, and not those of the original. `objects` are in lower case. */
export function withoutDatabase(
  sql: string,
  sqlMode: string,
  database: string,
  objects: ReadonlySet<string>,
): string {
  const lexemes = lexemesOf(sql, sqlMode);
  const isDot = (at: number): boolean => lexemes[at]?.text === '.';
  const places = [...lexemes.keys()].filter((at) => lexemes[at].name === database.toLowerCase());
  // Where a table or an alias is called like the database, `shop`.`orders` can also be one of its columns.
  const ambiguous = places.some((at) => !isDot(at + 1));
  const qualifies = (at: number): boolean => {
    if (!isDot(at + 1) || isDot(at - 1) || !objects.has(lexemes[at + 2]?.name ?? '')) return false;
    if (!ambiguous || isDot(at + 3) || lexemes[at + 3]?.text === '(') return true;
    return BEFORE_AN_OBJECT.test(
      lexemes.findLast(({ text }, other) => other < at && text !== '(')?.text ?? '',
    );
  };
  return places
    .filter(qualifies)
    .reduceRight((text, at) => text.slice(0, lexemes[at].index) + text.slice(lexemes[at + 2].index), sql);
}

/**
 * The counter goes with the rows. Oracle's MySQL prints a collation that a column only inherits, and the column
 * would then have its own.
 */
export function portableTable(sql: string): string {
  const collation = /^\) ENGINE=.*? COLLATE=(\w+)/m.exec(sql)?.[1];
  const inherited = new RegExp(
    `^( +\`(?:[^\`]|\`\`)*\` \\w+(?:\\((?:'(?:[^'\\\\]|\\\\.|'')*'|[\\d,])*\\))?) COLLATE ${collation}\\b`,
    'gm',
  );
  return sql.replace(/^(\)[^\n]*? ENGINE=\w+) AUTO_INCREMENT=\d+/m, '$1').replace(inherited, '$1');
}

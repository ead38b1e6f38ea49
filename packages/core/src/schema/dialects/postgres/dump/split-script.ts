const LEXEME =
  /\s+|--[^\n]*|(?<=^|\n)\\[^\n]*|[Ee]'(?:[^'\\]+|\\[^]|'')*'|'[^']*'|"[^"]*"|(\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$)[^]*?\1|[\w$\u0080-\uffff]+|[^]/g;
/** White space, a comment, or a command for psql. */
const NO_SQL = /^(?:\s|--|\\)/;

/** The statements of a script that pg_dump wrote. */
export function splitScript(script: string): string[] {
  const statements: string[] = [];
  let start: number | undefined;
  let depth = 0;
  let previous = '';
  // The body of a BEGIN ATOMIC routine has semicolons, and pg_dump puts its END at the start of a line.
  let inBody = false;
  for (const { 0: text, index } of script.matchAll(LEXEME)) {
    if (NO_SQL.test(text)) continue;
    start ??= index;
    if (text === '(') depth++;
    else if (text === ')') depth--;
    else if (text === 'ATOMIC' && previous === 'BEGIN') inBody = true;
    else if (text === 'END' && script[index - 1] === '\n') inBody = false;
    else if (text === ';' && depth === 0 && !inBody) {
      statements.push(script.slice(start, index));
      start = undefined;
    }
    previous = text;
  }
  return statements;
}

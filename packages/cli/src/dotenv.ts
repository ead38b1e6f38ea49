import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { parse } from 'dotenv';
import { CommandError } from './errors';
import { note } from './output';
import { shortPath } from './text';

/** Adds a file's variables to the environment. As with Node and dotenv, one that is set already keeps its value. */
export function loadDotenv(file: string): void {
  const name = shortPath(file);
  const text = textOf(file);
  // Node 20's own parser loses the variable after a line of spaces.
  const variables = Object.entries(parse(text));
  if (variables.length === 0 && /^\s*[^\s#]/m.test(text))
    throw new CommandError(`${name} sets no variable. Write one on each line, as NAME=value.`);
  for (const [variable, value] of variables) {
    if ((process.env[variable] ??= value) !== value) {
      note(`warning: ${variable} is set in the environment already, so its value in ${name} is not used.`);
    } else if (/\$\{\w+/.test(value)) {
      note(`warning: ${variable} in ${name} names another variable, which is not expanded.`);
    }
  }
}

/** Windows PowerShell and Notepad save UTF-16, with a byte order mark. */
function textOf(file: string): string {
  const bytes = readFileSync(file);
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'fffe' || mark === 'feff')
    return new TextDecoder(mark === 'fffe' ? 'utf-16le' : 'utf-16be').decode(bytes);
  if (isUtf8(bytes) && !bytes.includes(0)) return new TextDecoder().decode(bytes);
  throw new CommandError(`${shortPath(file)} is not UTF-8. Save it as UTF-8.`);
}

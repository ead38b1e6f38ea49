import { quoteArrayItem } from '../support/array-text';
import { type Scalar, ValueProblem } from './codec';

function malformed(): ValueProblem {
  return new ValueProblem("expected an array of one dimension; map the column as 'text'");
}

/** Reads a one-dimensional PostgreSQL array, such as `{a,"b c",NULL}`. */
export function splitNative(text: string, delimiter: string): (string | null)[] {
  const inner = text.slice(1, -1);
  const items: (string | null)[] = [];
  for (let start = 0; inner !== '' && start <= inner.length;) {
    const [item, end] = inner[start] === '"' ? readQuoted(inner, start) : readBare(inner, start, delimiter);
    if (end < inner.length && inner[end] !== delimiter) throw malformed();
    items.push(item);
    start = end + 1;
  }
  return items;
}

function readQuoted(text: string, start: number): [item: string, end: number] {
  const pieces: string[] = [];
  for (let index = start + 1, from = index; index < text.length; index++) {
    if (text[index] !== '"' && text[index] !== '\\') continue;
    pieces.push(text.slice(from, index));
    if (text[index] === '"') return [pieces.join(''), index + 1];
    from = ++index;
  }
  throw malformed();
}

function readBare(text: string, start: number, delimiter: string): [item: string | null, end: number] {
  const found = text.indexOf(delimiter, start);
  const end = found < 0 ? text.length : found;
  const item = text.slice(start, end);
  if (item === '' || /["{}\\]/.test(item)) throw malformed();
  return [item === 'NULL' ? null : item, end];
}

export function joinNative(items: readonly (Scalar | null)[], delimiter: string): string {
  const quoted = items.map((item) => (item === null ? 'NULL' : quoteArrayItem(String(item))));
  return `{${quoted.join(delimiter)}}`;
}

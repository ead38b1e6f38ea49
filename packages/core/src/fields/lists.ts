import { quoteArrayItem } from '../support/array-text';
import { type Codec, expected, type Raw, type Scalar, ValueProblem } from './codec';

const NATIVE_ITEM = /(?:"([^"\\]*(?:\\.[^"\\]*)*)"|([^",{}\\]+))(?:,(?!$)|$)/sy;
const JSON_ARRAY = /^\[\s*(?:["\d-].*)?\]$/s;

function itemsOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw expected('an array', value);
  return Array.from(value);
}

/** Reads a one-dimensional PostgreSQL array, such as `{a,"b c",NULL}`. */
function splitNative(text: string): (string | null)[] {
  const inner = text.slice(1, -1);
  const items: (string | null)[] = [];
  for (NATIVE_ITEM.lastIndex = 0; NATIVE_ITEM.lastIndex < inner.length;) {
    const match = NATIVE_ITEM.exec(inner);
    if (!match) throw new ValueProblem("expected an array of one dimension; map the column as 'text'");
    items.push(match[2] === 'NULL' ? null : (match[2] ?? match[1].replace(/\\(.)/gs, '$1')));
  }
  return items;
}

function joinNative(items: readonly (Scalar | null)[]): string {
  const quoted = items.map((item) => (item === null ? 'NULL' : quoteArrayItem(String(item))));
  return `{${quoted.join(',')}}`;
}

/** `,a,b,`: the outer commas let a search match whole items. */
function joinWithCommas(items: readonly (Scalar | null)[]): string {
  if (items.some((item) => item === null || item === '' || String(item).includes(','))) {
    throw new ValueProblem(
      "a comma-separated list cannot hold null, empty text or a comma; use a 'json' field",
    );
  }
  return items.length === 0 ? '' : `,${items.join(',')},`;
}

export function listCodec(
  item: Codec,
  native: boolean,
  sameItem: (a: unknown, b: unknown) => boolean,
): Codec {
  const join = native ? joinNative : joinWithCommas;
  const split = (raw: Raw): unknown[] => {
    const text = typeof raw === 'number' || typeof raw === 'bigint' ? String(raw) : raw;
    if (typeof text !== 'string') throw expected('a list as text', raw);
    if (text.startsWith('{') && text.endsWith('}')) return splitNative(text);
    if (native) throw new ValueProblem("expected an array that counts from 1; map the column as 'text'");
    if (JSON_ARRAY.test(text))
      throw new ValueProblem("the list is written as JSON; map the column as 'json'");
    return text.split(',').filter((part) => part !== '');
  };
  return {
    kind: native ? 'nativeArray' : 'list',
    item,
    encode: (value) => join(itemsOf(value).map((entry) => (entry === null ? null : item.encode(entry)))),
    operand: (value) => join(itemsOf(value).map((entry) => (entry === null ? null : item.operand(entry)))),
    decode: (raw) => split(raw).map((part) => (part === null ? null : item.decode(part))),
    rebind: String,
    key: String,
    equals(a, b) {
      const [left, right] = [itemsOf(a), itemsOf(b)];
      const same = (x: unknown, y: unknown): boolean =>
        x === y || (x !== null && y !== null && sameItem(x, y));
      return left.length === right.length && left.every((entry, index) => same(entry, right[index]));
    },
  };
}

import { type Codec, expected, type Raw, sameValue, type Scalar, ValueProblem } from './codec';
import { joinNative, splitNative } from './native-array';

function itemsOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw expected('an array', value);
  return Array.from(value);
}

function looksLikeJsonArray(text: string): boolean {
  return text.startsWith('[') && text.endsWith(']') && /^(?:["\d-]|\]$)/.test(text.slice(1).trimStart());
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

/** `delimiter` is the one between the items of a PostgreSQL array. */
export function listCodec(item: Codec, native: boolean, delimiter: string): Codec {
  const join = (items: (Scalar | null)[]): string =>
    native ? joinNative(items, delimiter) : joinWithCommas(items);
  const split = (raw: Raw): unknown[] => {
    const text = typeof raw === 'number' || typeof raw === 'bigint' ? String(raw) : raw;
    if (typeof text !== 'string') throw expected('a list as text', raw);
    if (text.startsWith('{') && text.endsWith('}')) return splitNative(text, delimiter);
    if (native) throw new ValueProblem("expected an array that counts from 1; map the column as 'text'");
    if (looksLikeJsonArray(text))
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
        x === y || (x !== null && y !== null && sameValue(item, x, y));
      return left.length === right.length && left.every((entry, index) => same(entry, right[index]));
    },
  };
}

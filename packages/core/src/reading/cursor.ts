import { createHash } from 'node:crypto';
import { InvalidQueryError } from '../errors';
import type { Scalar } from '../fields/codec';
import { checkText } from '../fields/text';
import { LONGEST_CURSOR } from '../query/plan/limits';
import type { Position, SortKey } from './keyset';

// Users keep cursors, so this format must stay readable: `1.<base64url of a JSON array>.<checksum>`.
// A bigint is { "bigint": "…" } and bytes are { "hex": "…" }. The checksum also covers the order.
const VERSION = '1';
// An offset that no database writes, and that PostgreSQL would refuse.
const IMPOSSIBLE_OFFSET = /:[\d.]+ ?[+-](?!(?:0\d|1[0-5])(?::?[0-5]\d){0,2}$)/;

function checksum(keys: readonly SortKey[], payload: string): string {
  const order = keys.map(({ operand, descending }) => [operand.column.name, descending]);
  return createHash('sha256')
    .update(JSON.stringify([order, payload]))
    .digest('base64url')
    .slice(0, 8);
}

export function encodeCursor(keys: readonly SortKey[], position: Position): string {
  const values = position.map((value) => {
    if (typeof value === 'bigint') return { bigint: String(value) };
    return Buffer.isBuffer(value) ? { hex: value.toString('hex') } : value;
  });
  const payload = Buffer.from(JSON.stringify(values)).toString('base64url');
  const cursor = `${VERSION}.${payload}.${checksum(keys, payload)}`;
  if (cursor.length <= LONGEST_CURSOR) return cursor;
  throw new InvalidQueryError(
    `The cursor would be longer than ${LONGEST_CURSOR} characters. Order by shorter fields.`,
  );
}

/** The checksum is no signature, so each value is still checked against its field. */
export function decodeCursor(keys: readonly SortKey[], cursor: unknown): Position {
  const [version, payload, sum, ...rest] =
    typeof cursor === 'string' && cursor.length <= LONGEST_CURSOR ? cursor.split('.') : [];
  try {
    if (version === VERSION && rest.length === 0 && sum === checksum(keys, payload)) {
      const values: unknown = JSON.parse(Buffer.from(payload, 'base64url').toString());
      if (Array.isArray(values) && values.length === keys.length)
        return keys.map((key, index) => toScalar(key, values[index]));
    }
  } catch {
    // Reported below, like every other damage.
  }
  throw new InvalidQueryError(
    'The cursor is damaged, or belongs to a query with another order. Start again from the first page.',
  );
}

function toScalar({ operand: { column } }: SortKey, value: unknown): Scalar | null {
  if (value === null) return null;
  const { bigint, hex } = value as { bigint?: string; hex?: string };
  const raw =
    bigint !== undefined ? BigInt(bigint) : hex !== undefined ? Buffer.from(String(hex), 'hex') : value;
  if (typeof raw === 'string') checkText(raw);
  if (column.kind === 'instant' && IMPOSSIBLE_OFFSET.test(String(raw)))
    throw column.invalid('no such offset');
  const codec = column.baseCodec;
  codec.operand(codec.decode(raw));
  return column.rebind(raw);
}

import { InvalidQueryError } from '../../../errors';

/** The command's own bytes, before its text. */
const HEADER_BYTES = 4;
/** Room for any number and the comma after it. */
const NUMBER_BYTES = 28;

/** The server drops the connection on a statement that is too long, which would look like an outage. */
export function checkPacketSize(
  sql: string,
  values: readonly unknown[],
  maxPacketBytes: number,
  driver: { format(sql: string, values: readonly unknown[]): string },
): void {
  // Formatting twice is costly, so it is done only if the statement could be too long.
  if (mostBytes(sql) + mostBytes(values) < maxPacketBytes) return;
  const bytes = Buffer.byteLength(driver.format(sql, values)) + HEADER_BYTES;
  if (bytes <= maxPacketBytes) return;
  throw new InvalidQueryError(
    `The statement is too large: it has ${bytes} bytes, and the server's max_allowed_packet is ${maxPacketBytes}. Split it into several, or raise that setting.`,
  );
}

function mostBytes(value: unknown): number {
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return NUMBER_BYTES;
  if (typeof value === 'string' || Buffer.isBuffer(value)) return value.length * 3 + 8;
  if (typeof value === 'bigint') return mostBytes(String(value));
  if (!Array.isArray(value)) {
    const { toSqlString } = (value ?? {}) as { toSqlString?: () => string };
    return toSqlString ? mostBytes(toSqlString.call(value)) : Infinity;
  }
  let bytes = 4;
  for (const item of value) bytes += mostBytes(item);
  return bytes;
}

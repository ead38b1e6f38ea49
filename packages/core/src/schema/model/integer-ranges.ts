import type { BuiltInSpec } from '../../fields/codec';

const BITS: Readonly<Record<string, bigint>> = { tinyint: 8n, smallint: 16n, integer: 32n, bigint: 64n };

/** The least and greatest values of an integer type; `undefined` for any other. */
export function integerRange({ type, unsigned, columnType }: BuiltInSpec): [bigint, bigint] | undefined {
  if (!Object.hasOwn(BITS, type)) return undefined;
  const half = 2n ** (BITS[type] - 1n);
  if (!unsigned) return [-half, half - 1n];
  return [0n, type === 'bigint' && columnType === undefined ? half - 1n : 2n * half - 1n];
}

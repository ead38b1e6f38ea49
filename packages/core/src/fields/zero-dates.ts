import { baseTypeOf } from './field-type';
import type { Codec, ValueSpec, ValueSupport } from './codec';

const ZERO = /^0000-00-00(?: 00:00:00(?:\.0+)?)?$/;

/** What stands for `null` in a field with `zeroDate`, on a database that has zero dates. */
export function zeroOf({ type, zeroDate }: ValueSpec, { zeroDates }: ValueSupport): string | undefined {
  if (zeroDate === undefined || !zeroDates) return undefined;
  return baseTypeOf(type) === 'date' ? '0000-00-00' : '0000-00-00 00:00:00';
}

export function withZeroAsNull(codec: Codec, zero: string): Codec {
  const isZero = (raw: unknown): boolean => typeof raw === 'string' && ZERO.test(raw);
  return {
    ...codec,
    decode: (raw) => (isZero(raw) ? null : codec.decode(raw)),
    rebind: (raw) => (isZero(raw) ? zero : codec.rebind(raw)),
    key: (raw) => (isZero(raw) ? zero : codec.key(raw)),
  };
}

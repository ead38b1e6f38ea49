import { describe } from '../support/messages';
import type { BuiltInType, FieldType } from './field-type';

/** What is bound to a statement. */
export type Scalar = string | number | bigint | Buffer;

/** A value as a driver returned it, or as it was last written. */
export type Raw = unknown;

/** Two raw values that the database holds equal have the same key. */
export type MatchKey = string | number;

/** What a dialect needs to know of a type in order to compare, order and sum it. */
export type ValueKind =
  | 'text'
  | 'enum'
  | 'uuid'
  | 'integer'
  | 'bigint'
  | 'double'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'time'
  | 'instant'
  | 'unixTime'
  | 'binary'
  | 'json'
  | 'list'
  | 'nativeArray';

/** The options of a field that decide how its values are held. */
export interface ValueSpec {
  readonly type: FieldType;
  /** The most characters of a `string` or an `enum`, or bytes of a `binary`; 255 unless set. */
  readonly length?: number;
  /** Makes the column `char` or `binary`, of exactly `length`. */
  readonly fixed?: boolean;
  /** All the digits of a `decimal`; 18 unless it or `scale` is set. */
  readonly precision?: number;
  /** The digits of a `decimal` after the point; 2 unless set, or 0 with a `precision`. */
  readonly scale?: number;
  /** Refuses negative numbers. */
  readonly unsigned?: boolean;
  /** The zone whose clock a `dateTime` column shows, such as `Europe/Paris`; UTC unless set. */
  readonly timezone?: string;
  /** What the entity holds for a `bigint`. As a `number` it throws past 2^53. */
  readonly as?: 'bigint' | 'string' | 'number';
  /** All that an `enum` may hold. */
  readonly values?: readonly string[];
  /** Makes an `enum` a native one: a type of this name on PostgreSQL, and an `enum(…)` column on MySQL. */
  readonly enumName?: string;
  /** Reads MySQL's zero date as `null`, and writes `null` as zero unless the field is `nullable`. */
  readonly zeroDate?: 'null';
  /** The type of the items of an `arrayOf`. */
  readonly of?: FieldType;
  /** The database's own type in place of the usual one, such as `citext`. */
  readonly columnType?: string;
}

// prettier-ignore
const STORAGE_OPTIONS = [
  'length', 'fixed', 'precision', 'scale', 'unsigned', 'timezone', 'values', 'columnType', 'enumName',
  'zeroDate',
] as const;

/** The option over which two fields disagree, if they cannot share a column. */
export function storageConflict(a: ValueSpec, b: ValueSpec): string | undefined {
  const base = (type: FieldType | undefined): unknown => (typeof type === 'object' ? type.base : type);
  const stated = (value: unknown): string | undefined => JSON.stringify(value === false ? undefined : value);
  return (
    (['type', 'of'] as const).find((option) => base(a[option]) !== base(b[option])) ??
    STORAGE_OPTIONS.find((option) => stated(a[option]) !== stated(b[option]))
  );
}

export type BuiltInSpec = Omit<ValueSpec, 'type'> & { readonly type: BuiltInType };

/** The ways in which databases differ over values. */
export interface ValueSupport {
  /** Timestamps are sent with their offset. */
  readonly zonedTimestamps: boolean;
  readonly nativeArrays: boolean;
  /** Any column takes any value, so other programs may have stored one in another form than ours. */
  readonly looseTypes?: boolean;
  /** A date column can hold 0000-00-00. */
  readonly zeroDates?: boolean;
}

/** Moves the non-null values of one type between an entity and a database. Throws `ValueProblem`. */
export interface Codec {
  readonly kind: ValueKind;
  /** Checks that the column holds the value exactly. The result can be decoded again. */
  encode(value: unknown): Scalar;
  /** Like `encode`, for a value that is only compared and so need not fit the column. */
  operand(value: unknown): Scalar;
  decode(raw: Raw): unknown;
  /** A raw value as a parameter, losing nothing that `decode` would cut. */
  rebind(raw: Raw): Scalar;
  key(raw: Raw): MatchKey;
  /** Whether two entity values would be stored alike. Without it their operands are compared. */
  equals?(a: unknown, b: unknown): boolean;
  /** Raw values that pass this test decode to themselves, so a hydrator can skip the call. */
  readonly unchangedWhen?: 'string' | 'int32' | 'number';
  /** The codec of a list's items. */
  readonly item?: Codec;
  /** The built-in codec beneath a user's type. */
  readonly base?: Codec;
}

/** Why a value does not fit. The column that catches it adds the entity and the property. */
export class ValueProblem extends Error {}

export function expected(what: string, value: unknown): ValueProblem {
  return new ValueProblem(`expected ${what}, but got ${describe(value)}`);
}

export function sameScalar(a: Scalar, b: Scalar): boolean {
  return a === b || (typeof a === 'object' && typeof b === 'object' && a.equals(b));
}

/** Whether two non-null entity values would be stored alike. */
export function sameValue(codec: Codec, a: unknown, b: unknown): boolean {
  return codec.equals ? codec.equals(a, b) : sameScalar(codec.operand(a), codec.operand(b));
}

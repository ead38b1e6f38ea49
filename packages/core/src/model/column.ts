import type { SqlColumn } from '../adapter/dialects/dialect';
import type { FieldDefinition } from '../definition/mapper-definition';
import { InvalidValueError, UnreadableValueError } from '../errors';
import {
  type Codec,
  type MatchKey,
  type Raw,
  sameValue,
  type Scalar,
  type ValueKind,
  ValueProblem,
  type ValueSupport,
} from '../fields/codec';
import { createCodec } from '../fields/create-codec';
import { timeAs } from '../fields/custom-codec';
import { type Spellings, spellingsOf } from '../fields/spellings';
import { withZeroAsNull, zeroOf } from '../fields/zero-dates';
import { quote } from '../support/messages';

let nextId = 0;

/** A field on one database. Every value passes through here, and every complaint about one names its field. */
export class Column implements SqlColumn {
  /** Stands for the column in a cache key. */
  readonly id = nextId++;
  readonly name: string;
  readonly column: string;
  readonly kind: ValueKind;
  readonly codec: Codec;
  readonly spellings: Spellings | undefined;
  /** The zero date that it reads as `null`, if it does. */
  readonly zero: string | undefined;

  constructor(
    readonly owner: string,
    readonly field: FieldDefinition,
    readonly support: ValueSupport,
    /** Its place in a snapshot, shared by all the classes of one table. */
    readonly index: number,
    /** Also true where only its embedded value, or the rows of other subclasses, can be null. */
    readonly nullable: boolean,
  ) {
    this.name = field.name;
    this.column = field.column;
    this.zero = zeroOf(field, support);
    const codec = createCodec(field, support);
    this.codec = this.zero === undefined ? codec : withZeroAsNull(codec, this.zero);
    this.kind = this.codec.kind;
    this.spellings = spellingsOf(this.kind, field, support);
  }

  /** The codec of the stored type, beneath any type of the user's. */
  get baseCodec(): Codec {
    return this.codec.base ?? this.codec;
  }

  encode(value: unknown): Scalar | null {
    if (value === null && (this.field.nullable || this.kind !== 'json')) {
      if (this.field.nullable) return null;
      if (this.field.zeroDate) return this.zero ?? null;
      throw this.invalid('it cannot be null; give it a value, or declare it with `nullable: true`');
    }
    try {
      return this.codec.encode(value);
    } catch (problem) {
      throw this.#explain(problem);
    }
  }

  /** Like `encode`, for a value that may be the clock's `Date` where the field has a date class of its own. */
  encodeStamp(value: unknown): Scalar | null {
    try {
      return this.encode(timeAs(this.field.type, value));
    } catch (problem) {
      throw this.#explain(problem);
    }
  }

  operand(value: unknown, codec: Pick<Codec, 'operand'> = this.codec): Scalar {
    if (value === undefined)
      throw this.invalid('a filter cannot be undefined; pass null, or skip it with `when`');
    try {
      return codec.operand(value);
    } catch (problem) {
      throw this.#explain(problem);
    }
  }

  decode(raw: Raw): unknown {
    if (raw === null) return null;
    try {
      return this.codec.decode(raw);
    } catch (problem) {
      throw this.#unreadable(problem);
    }
  }

  rebind(raw: Raw): Scalar {
    try {
      return this.codec.rebind(raw);
    } catch (problem) {
      throw this.#unreadable(problem);
    }
  }

  key(raw: Raw): MatchKey {
    if (typeof raw === 'number' && (raw | 0) === raw && this.kind === 'integer') return raw;
    try {
      return this.codec.key(raw);
    } catch (problem) {
      throw this.#unreadable(problem);
    }
  }

  /** Whether storing `value` would leave the column as it is. A value that does not fit counts as a change. */
  holds(raw: Raw, value: unknown): boolean {
    if (raw === value && (raw === null || this.codec.unchangedWhen !== undefined)) return true;
    if (raw === undefined) return false;
    const stored = this.decode(raw);
    if (stored === value) return true;
    if (stored === null || value === null) return false;
    try {
      return sameValue(this.codec, value, stored);
    } catch (problem) {
      if (problem instanceof ValueProblem) return false;
      throw problem;
    }
  }

  invalid(problem: string, cause?: unknown): InvalidValueError {
    return new InvalidValueError(
      `${this.owner}.${this.name}: ${problem}.`,
      cause === undefined ? undefined : { cause },
    );
  }

  unreadable(problem: string, cause?: unknown): InvalidValueError {
    const message = `${this.owner}.${this.name}: the column ${quote(this.column)} holds a value that cannot be read: ${problem}.`;
    return new UnreadableValueError(message, cause === undefined ? undefined : { cause });
  }

  #explain(problem: unknown): unknown {
    return problem instanceof ValueProblem ? this.invalid(problem.message, problem.cause) : problem;
  }

  #unreadable(problem: unknown): unknown {
    if (!(problem instanceof ValueProblem)) return problem;
    return this.unreadable(problem.message, problem.cause);
  }
}

import type { Scalar, ValueKind, ValueSpec, ValueSupport } from './codec';

/** The stored values that load as the same value as this one, which comes first. */
export type Spellings = (value: Scalar) => readonly Scalar[];

const TEXT_COLUMN = /char|text|enum/i;
const CASE_SENSITIVE = /_bin\b|_cs\b|binary/i;
/** SQLite's columns that convert nothing, and so may hold a number as text. */
const UNTYPED_COLUMN = /^(?:blob|any)$/i;
/** Short enough for every float to print as it was written. */
const SHORT_NUMBER = /^(?=.{1,15}$)-?\d+(?:\.\d+)?$/;

const booleanSpellings: Spellings = (value) =>
  value ? [1, '1', 't', Buffer.of(1)] : [0, '0', 'f', Buffer.of(0)];

function uuidSpellings(value: Scalar): Scalar[] {
  return [...new Set([value, String(value).toUpperCase()])];
}

function numberInText(value: Scalar): Scalar[] {
  const text = String(value);
  return SHORT_NUMBER.test(text) && String(Number(text)) === text ? [text, Number(text)] : [text];
}

function paddedTo(length: number): Spellings {
  return (value) => {
    const text = String(value);
    const room = Math.max(0, length - [...text].length);
    return [...numberInText(text), ...Array.from({ length: room }, (_, less) => text + ' '.repeat(less + 1))];
  };
}

/**
 * For a column that may hold one value in several forms, few enough to list. A filter looks each of them up, so
 * an index serves it. Dates and decimals have too many, and are left to the dialect.
 */
export function spellingsOf(
  kind: ValueKind,
  { columnType = '', fixed, length = 0, collation = '' }: ValueSpec & { readonly collation?: string },
  { looseTypes }: ValueSupport,
): Spellings | undefined {
  if (looseTypes) {
    if (kind === 'boolean') return booleanSpellings;
    if (kind === 'uuid') return uuidSpellings;
    if (kind === 'text') return fixed ? paddedTo(length) : numberInText;
    const whole = kind === 'integer' || kind === 'bigint' || kind === 'unixTime';
    return whole && UNTYPED_COLUMN.test(columnType) ? (value) => [value, String(value)] : undefined;
  }
  if (kind === 'boolean' && TEXT_COLUMN.test(columnType)) return (value) => (value ? ['1', 't'] : ['0', 'f']);
  const byCase = TEXT_COLUMN.test(columnType) || CASE_SENSITIVE.test(collation);
  return kind === 'uuid' && byCase ? uuidSpellings : undefined;
}

import { types } from 'node:util';
import { InvalidQueryError, InvalidValueError } from '../../errors';
import { describe } from '../../support/messages';
import type { Dialect } from '../dialects/dialect';

/** A value in hand-written SQL has no field to check it, so only what cannot be misread is let through. */
export function toRawParameter(dialect: Dialect, value: unknown): unknown {
  if (value === null) return null;
  const unusable =
    value === undefined ||
    (typeof value === 'number' && !Number.isFinite(value)) ||
    (types.isDate(value) && Number.isNaN(value.getTime()));
  const parameter = unusable ? undefined : dialect.rawParameter(value);
  if (parameter !== undefined) return parameter;
  throw new InvalidValueError(
    `A value in hand-written SQL cannot be ${describe(value)}. Pass text, a number, a bigint, a boolean, a Date, a Buffer or null; write lists with sql.join, and JSON with JSON.stringify.`,
  );
}

/** What every database takes; a Date becomes UTC text. */
export function plainParameter(value: unknown, dateSuffix = ''): unknown {
  if (types.isDate(value)) return value.toISOString().replace('T', ' ').replace('Z', dateSuffix);
  if (types.isUint8Array(value)) return Buffer.from(value);
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value) ? value : undefined;
}

export function checkParameterCount(dialect: Dialect, count: number): void {
  if (count <= dialect.maxParameters) return;
  throw new InvalidQueryError(
    `The statement has ${count} values, and this database takes ${dialect.maxParameters}. Split it, or pass lists to whereIn.`,
  );
}

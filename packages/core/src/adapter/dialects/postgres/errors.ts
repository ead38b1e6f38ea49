import { messageOf } from '../../../support/messages';
import type { Failure } from '../../failure';

export interface PgError extends Error {
  readonly code?: string;
  readonly severity?: string;
  readonly detail?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
}

const KINDS = new Map<string | undefined, Failure['kind']>([
  ['23505', 'unique'],
  ['23503', 'foreignKey'],
  ['23001', 'foreignKey'],
  ['23502', 'notNull'],
  ['23514', 'check'],
  ['40P01', 'deadlock'],
  ['40001', 'serialization'],
  ['55P03', 'lock'],
  ['57014', 'timeout'],
  ['25006', 'readOnly'],
  ['54001', 'tooLarge'],
  ['54011', 'tooLarge'],
  ['22003', 'outOfRange'],
  ['42P01', 'missing'],
  ['42703', 'missing'],
  ['42883', 'incomparable'],
  ['42P22', 'incomparable'],
]);

export function classifyPostgresError(error: unknown): Failure {
  const { code, severity, detail, table, column, constraint } = error as PgError;
  // An error without a severity did not come from the server.
  const lost =
    severity === undefined || severity === 'FATAL' || severity === 'PANIC' || code?.startsWith('57P');
  return {
    kind: lost ? 'connection' : (KINDS.get(code) ?? 'other'),
    message: code?.startsWith('22') ? messageOf(error).replace(/"[^]*"/, '"…"') : messageOf(error),
    table,
    column: column ?? /^Key \("?([^(),"]+)"?\)=/.exec(detail ?? '')?.[1],
    constraint,
  };
}

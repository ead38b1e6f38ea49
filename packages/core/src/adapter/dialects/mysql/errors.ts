import { messageOf } from '../../../support/messages';
import type { Failure } from '../../failure';

export interface MysqlError extends Error {
  readonly code?: string;
  readonly errno?: number;
  readonly fatal?: boolean;
  sql?: string;
}

/** By number, because mysql2's names are wrong for some of MariaDB's errors. */
const ERROR_NUMBERS: Readonly<Partial<Record<Failure['kind'], readonly number[]>>> = {
  unique: [1062, 1586],
  foreignKey: [1216, 1217, 1451, 1452],
  notNull: [1048, 1364],
  check: [3819, 4025],
  deadlock: [1213],
  serialization: [1020, 3101],
  lock: [1205, 3572],
  timeout: [1969, 3024],
  readOnly: [1036, 1792, 1836, 1874],
  tooLarge: [1116, 1153, 1436, 1473],
  outOfRange: [1264, 1690],
  missing: [1054, 1146],
  incomparable: [1267, 4078],
  connection: [1047, 1053, 1927, 4031],
};

const OUT_OF_RANGE = 1690;
export const OUT_OF_SORT_MEMORY = 1038;
/** Some option of the server forbids the statement, and only the message says which. */
const OPTION_FORBIDS = 1290;
/** How the guard of an upsert shows in the error that it raises. */
export const UPSERT_GUARD = 'exp(if(';

export function classifyMysqlError(error: unknown): Failure {
  const { errno = 0, fatal } = error as MysqlError;
  const text = messageOf(error);
  if (errno === OUT_OF_RANGE && text.includes(UPSERT_GUARD)) return { kind: 'upsertRefused', message: '' };
  if (errno === OPTION_FORBIDS && /read.only/i.test(text)) return { kind: 'readOnly', message: text };
  if (errno === OUT_OF_SORT_MEMORY) {
    const fix = 'Add an index that gives this order, `select` fewer fields, or raise sort_buffer_size';
    return { kind: 'other', message: `Out of sort memory. ${fix}` };
  }
  const known = Object.entries(ERROR_NUMBERS).find(([, numbers]) => numbers.includes(errno))?.[0];
  const kind = (known as Failure['kind'] | undefined) ?? (fatal ? 'connection' : 'other');
  const message = text
    .replace(/ near '[^]*/, '')
    .replace(/(value:?|range in) '[^]*'(?= for column|$)/, "$1 '…'");
  const capture = (pattern: RegExp): string | undefined => pattern.exec(text)?.[1];
  if (kind === 'unique') return { kind, message, constraint: capture(/for key '(?:[^'.]*\.)?([^']*)'$/) };
  if (kind === 'notNull') return { kind, message, column: capture(/'([^']*)'/) };
  if (kind === 'check') return { kind, message, constraint: capture(/[`']([^`']*)[`']/) };
  return {
    kind,
    message,
    table: capture(/`\.`([^`]*)`, CONSTRAINT/),
    constraint: capture(/CONSTRAINT `([^`]*)`/),
    column: capture(/FOREIGN KEY \(`([^`]*)`\)/),
  };
}

/** The server's limit, the one for every user, or the user's own. */
export function isConnectionLimit(error: unknown): boolean {
  const { errno } = error as MysqlError;
  return (
    errno === 1040 || errno === 1203 || (errno === 1226 && messageOf(error).includes('max_user_connections'))
  );
}

import { messageOf } from '../../../support/messages';
import type { Failure } from '../../failure';

const TOO_LARGE =
  /^(?:Expression tree is too large|too many (?:terms|columns|references)|at most \d+ tables)/;

function kindOf(code: string, message: string): Failure['kind'] {
  if (code === 'SQLITE_CONSTRAINT_UNIQUE' || code === 'SQLITE_CONSTRAINT_PRIMARYKEY') return 'unique';
  // ON DELETE RESTRICT reports itself as a trigger.
  if (code.startsWith('SQLITE_CONSTRAINT') && message.startsWith('FOREIGN KEY')) return 'foreignKey';
  if (code === 'SQLITE_CONSTRAINT_NOTNULL' || message.startsWith('Cannot add a NOT NULL')) return 'notNull';
  if (code === 'SQLITE_CONSTRAINT_CHECK') return 'check';
  if (code === 'SQLITE_BUSY_SNAPSHOT') return 'serialization';
  if (code.startsWith('SQLITE_BUSY') || code.startsWith('SQLITE_LOCKED')) return 'lock';
  if (code.startsWith('SQLITE_READONLY')) return 'readOnly';
  if (/^no such (?:table|column)|^table .* has no column named/.test(message)) return 'missing';
  return code === 'SQLITE_TOOBIG' || TOO_LARGE.test(message) ? 'tooLarge' : 'other';
}

export function classifySqliteError(error: unknown): Failure {
  const message = messageOf(error);
  const kind = kindOf(String((error as { code?: unknown }).code), message);
  if (kind === 'check') return { kind, message, constraint: /failed: (.*)/s.exec(message)?.[1] };
  if (kind !== 'unique' && kind !== 'notNull') return { kind, message };
  const [, table, columns] = /failed: ([^.]*)\.(.*)/s.exec(message) ?? [];
  const constraint = /failed: index '(.*)'/s.exec(message)?.[1];
  return { kind, message, table, constraint, column: columns?.includes(', ') ? undefined : columns };
}

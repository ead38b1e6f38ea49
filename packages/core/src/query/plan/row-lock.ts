import type { RowLock } from '../../adapter/dialects/dialect';
import { InvalidQueryError } from '../../errors';
import { checkOptions } from '../../support/check-options';
import type { LockOptions } from '../api/operands';

export function rowLock(shared: boolean, options: LockOptions = {}): RowLock {
  checkOptions('A row lock', options, ['skipLocked', 'noWait'], InvalidQueryError);
  if (options.skipLocked && options.noWait)
    throw new InvalidQueryError('A row lock takes `skipLocked` or `noWait`, not both.');
  return { shared, wait: options.skipLocked ? 'skip locked' : options.noWait ? 'nowait' : 'wait' };
}

import { SqliteAdapter, SqliteIntrospector, SqliteQueryCompiler } from 'kysely';
import type { Dialect } from '../dialect';
import { plainParameter } from '../../kysely/raw-parameters';
import { sqliteExpressions } from './expressions';
import { sqliteGathering } from './gathering';
import { sqliteLists } from './lists';
import { sqlitePlanner } from './planner';
import { sqliteWrites } from './writes';

export const sqliteDialect: Dialect = {
  name: 'sqlite',
  values: { zonedTimestamps: false, nativeArrays: false, looseTypes: true },
  expressions: sqliteExpressions,
  planner: sqlitePlanner,
  lists: sqliteLists,
  gathering: sqliteGathering,
  writes: sqliteWrites,
  statementBytes: 64 * 2 ** 20,
  maxParameters: 32_766,
  errorsAbortTransaction: false,
  // A deferred transaction that reads and then writes fails at once if another process wrote in between.
  begin: (_isolation, readOnly) => [readOnly ? 'begin' : 'begin immediate'],
  // The driver binds every number as a float, and refuses booleans.
  rawParameter: (value) =>
    typeof value === 'boolean' || Number.isSafeInteger(value)
      ? BigInt(value as number)
      : plainParameter(value),
  createAdapter: () => new SqliteAdapter(),
  createQueryCompiler: () => new SqliteQueryCompiler(),
  createIntrospector: (db) => new SqliteIntrospector(db),
};

import { PostgresAdapter, PostgresIntrospector, PostgresQueryCompiler } from 'kysely';
import { isPlainObject } from '../../../support/objects';
import type { Dialect } from '../dialect';
import { plainParameter } from '../../kysely/raw-parameters';
import { postgresExpressions } from './expressions';
import { postgresPlanner } from './planner';
import { postgresGathering } from './gathering';
import { postgresLists } from './lists';
import { postgresWrites } from './writes';

function rawParameter(value: unknown): unknown {
  if (isPlainObject(value)) return JSON.stringify(value);
  if (!Array.isArray(value)) return plainParameter(value, '+00');
  const items = value.map((item) => (item === null ? null : rawParameter(item)));
  return items.includes(undefined) ? undefined : items;
}

export const postgresDialect: Dialect = {
  name: 'postgres',
  values: { zonedTimestamps: true, nativeArrays: true },
  expressions: postgresExpressions,
  planner: postgresPlanner,
  lists: postgresLists,
  gathering: postgresGathering,
  writes: postgresWrites,
  statementBytes: 64 * 2 ** 20,
  maxParameters: 65_535,
  errorsAbortTransaction: true,
  begin: (isolation, readOnly) => [
    `begin${isolation ? ` isolation level ${isolation}` : ''}${readOnly ? ' read only' : ''}`,
  ],
  rawParameter,
  createAdapter: () => new PostgresAdapter(),
  createQueryCompiler: () => new PostgresQueryCompiler(),
  createIntrospector: (db) => new PostgresIntrospector(db),
};

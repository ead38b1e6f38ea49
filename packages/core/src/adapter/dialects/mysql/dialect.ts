import { MysqlAdapter, MysqlIntrospector, MysqlQueryCompiler } from 'kysely';
import type { Dialect } from '../dialect';
import { plainParameter } from '../../kysely/raw-parameters';
import { mysqlExpressions } from './expressions';
import { mysqlPlanner, searchLimit } from './planner';
import { mysqlGathering } from './gathering';
import { mysqlLists } from './lists';
import type { MysqlServer } from './session';
import { mysqlWrites } from './writes';

/** Kysely's own adapter would drop the rows that MariaDB returns. */
class ReturningAdapter extends MysqlAdapter {
  override get supportsReturning(): boolean {
    return true;
  }
}

export function mysqlDialect(server: MysqlServer): Dialect {
  const mariadb = /mariadb/i.test(server.version);
  // MariaDB has had INSERT … RETURNING since 10.5.
  const returning = mariadb && !/^10\.[0-4]\./.test(server.version);
  const lists = mysqlLists(mariadb);
  return {
    name: 'mysql',
    values: { zonedTimestamps: false, nativeArrays: false, zeroDates: true },
    expressions: mysqlExpressions(mariadb),
    planner: mariadb ? mysqlPlanner : { ...mysqlPlanner, searchLimit },
    lists,
    gathering: mysqlGathering,
    writes: mysqlWrites(mariadb, returning, server),
    statementBytes: Math.min(server.maxPacketBytes * 0.75, 64 * 2 ** 20),
    maxParameters: Infinity,
    errorsAbortTransaction: false,
    implicitCommit:
      /^(?:(?:create|drop)\b(?!\s+(?:or\s+replace\s+)?temporary\b)|(?:alter|rename|truncate|grant|revoke|lock|optimize|analyze|check|repair|flush)\b)/i,
    begin: (isolation, readOnly) => [
      ...(isolation ? [`set transaction isolation level ${isolation}`] : []),
      readOnly ? 'start transaction read only' : 'begin',
    ],
    rawParameter: plainParameter,
    createAdapter: () => (returning ? new ReturningAdapter() : new MysqlAdapter()),
    createQueryCompiler: () => new MysqlQueryCompiler(),
    createIntrospector: (db) => new MysqlIntrospector(db),
  };
}

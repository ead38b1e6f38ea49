import type { SchemaDialect } from '../schema-dialect';
import { withoutStorageOptions } from '../../model/table';
import { writeInPlace } from '../../ddl/write-in-place';
import { comparisons } from './comparisons';
import { introspect } from './introspect';
import { locks } from './locks';
import { rulesOf } from './rules';
import { statements } from './statements';
import { syntax } from './syntax';
import { types } from './types';

// Not to_regclass, whose cache can miss a table that another session made while this one waited for the lock.
const HAS_TABLE = `
select 1 from pg_class c join pg_namespace n on n.oid = c.relnamespace
where c.relname = $1 and n.nspname = any(current_schemas(false))`;

export const postgresSchema: SchemaDialect = {
  syntax,
  types,
  comparisons,
  locks,
  transactionalDdl: true,
  caseSensitiveColumns: true,
  foreignKeysBlockChanges: true,
  integerKeysCount: false,
  hasTableSql: HAS_TABLE,
  introspect,
  rulesOf,
  adapt: withoutStorageOptions,
  write: (operations) => writeInPlace(operations, statements),
};

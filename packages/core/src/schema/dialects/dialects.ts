import type { Connection } from '../../adapter/connection';
import { mysqlSchema } from './mysql/dialect';
import { postgresSchema } from './postgres/dialect';
import type { SchemaDialect } from './schema-dialect';
import { sqliteSchema } from './sqlite/dialect';

const DIALECTS = { postgres: postgresSchema, mysql: mysqlSchema, sqlite: sqliteSchema };

export function schemaDialectOf(connection: Connection): SchemaDialect {
  return DIALECTS[connection.dialect.name];
}

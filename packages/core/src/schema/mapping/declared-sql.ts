import { type Expression, sql } from 'kysely';
import { SchemaError } from '../../errors';
import type { Model } from '../../model/model';

/** The text of an expression in a mapping. `subject` names the option for the error. */
export function declaredSql(model: Model, subject: string, expression: Expression<unknown>): string {
  const compiled = sql`${expression}`.compile(model.connection.db);
  if (compiled.parameters.length === 0) return compiled.sql.trim();
  throw new SchemaError(`${subject} cannot have bound values. Write each as sql.lit(value).`);
}

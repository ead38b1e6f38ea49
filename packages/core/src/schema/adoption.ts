import type { Connection } from '../adapter/connection';
import type { FieldOptions } from '../definition/field-options';
import { type BuiltInSpec, ValueProblem } from '../fields/codec';
import { createCodec } from '../fields/create-codec';
import { groupBy } from '../support/objects';
import { schemaDialectOf } from './dialects/dialects';
import { integerRange } from './model/integer-ranges';
import { isMigrationTable } from './model/names';
import { withSession } from './session';
import { sameSet, type Table, type TableColumn, tableKey } from './model/table';

/** `defaultSql` stands in for a `default` that is an expression. */
export type AdoptedField = FieldOptions & BuiltInSpec & { readonly defaultSql?: string };

/** What the database does to a table's rows. */
interface TableRule {
  readonly kind: 'check' | 'trigger';
  /** A check that SQLite was given no name for goes by its SQL. */
  readonly name: string;
}

export type AdoptedTable = Table & { readonly rules: readonly TableRule[] };

/** The tables and views of one schema, without the history of migrations. */
export function introspect(
  connection: Connection,
  { schema }: { readonly schema?: string } = {},
): Promise<AdoptedTable[]> {
  const dialect = schemaDialectOf(connection);
  return withSession(connection, async (session) => {
    const schemas = schema === undefined ? [] : [schema];
    const { tables, resolve } = await dialect.introspect(session, schemas);
    const triggers = groupBy(
      await dialect.routinesOf(session, schemas),
      ({ table }) => table && tableKey(table),
    );
    const adopted: AdoptedTable[] = [];
    for (const table of tables) {
      if (isMigrationTable(table.name) || resolve({ schema, name: table.name }).schema !== table.schema)
        continue;
      const rules = [
        ...(table.checks ?? []).map(({ name, source }): TableRule => ({
          kind: 'check',
          name: name || (source as string),
        })),
        ...(triggers.get(tableKey(table)) ?? []).map(({ name }): TableRule => ({ kind: 'trigger', name })),
      ];
      adopted.push({ ...table, rules });
    }
    return adopted;
  });
}

/** The options of a field that maps the column with nothing for a diff to find. */
export function fieldOptionsOf(connection: Connection, table: Table, column: TableColumn): AdoptedField {
  const spec = schemaDialectOf(connection).types.describe(column);
  const counts =
    column.autoIncrement && sameSet(table.primaryKey, [column.name]) && integerRange(spec) !== undefined;
  return {
    ...spec,
    ...(table.primaryKey.includes(column.name) && { primary: true }),
    ...(counts && { generated: 'increment' }),
    ...(column.nullable && { nullable: true }),
    ...(column.default !== undefined && !counts && defaultOf(connection, spec, column.default)),
    ...(column.comment !== undefined && { comment: column.comment }),
  };
}

function defaultOf(
  connection: Connection,
  spec: BuiltInSpec,
  sql: string,
): Pick<AdoptedField, 'default' | 'defaultSql'> {
  const raw = schemaDialectOf(connection).types.readLiteral(sql);
  try {
    const codec = createCodec(spec, connection.dialect.values);
    const value = raw === undefined ? null : codec.decode(raw);
    // A Date cuts microseconds, which the key of a value keeps.
    if (
      value !== null &&
      (codec.kind === 'json' || codec.item || codec.key(codec.encode(value)) === codec.key(raw))
    )
      return { default: value };
  } catch (problem) {
    if (!(problem instanceof ValueProblem)) throw problem;
  }
  return {
    defaultSql: sql.replace(/^\((.*)\)$/s, (whole, inner: string) => (isBalanced(inner) ? inner : whole)),
  };
}

function isBalanced(sql: string): boolean {
  let depth = 0;
  return [...sql.replace(/'[^']*'/g, '')].every(
    (sign) => (depth += sign === '(' ? 1 : sign === ')' ? -1 : 0) >= 0,
  );
}

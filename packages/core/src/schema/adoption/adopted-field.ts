import type { Connection } from '../../adapter/connection';
import type { FieldOptions } from '../../definition/field-options';
import { ValueProblem } from '../../fields/codec';
import { createCodec } from '../../fields/create-codec';
import { schemaDialectOf } from '../dialects/dialects';
import type { ColumnTypes } from '../dialects/schema-dialect';
import { integerRange } from '../model/integer-ranges';
import { fitName } from '../model/names';
import { counterOf, type Table, type TableColumn } from '../model/table';
import { type FittedSpec, isZeroDate } from './fit-values';
import type { Survey } from './survey';

/** A field's options, with SQL as text. */
export type AdoptedField = FieldOptions &
  FittedSpec & {
    /** Stands for a `default` that is an expression. */
    readonly defaultSql?: string;
    /** Stands for `generatedAs`. */
    readonly generatedSql?: string;
  };

/** A field that leaves nothing for a diff to find, and from which a sync makes the same column again. */
export function adoptedField(
  connection: Connection,
  survey: Survey,
  table: Table,
  column: TableColumn,
  spec: FittedSpec,
  setByTrigger: boolean,
): AdoptedField {
  const { types } = schemaDialectOf(connection);
  const { computed, collation, comment } = column;
  const primary = table.primaryKey.includes(column.name);
  const counts = column === counterOf(table) && integerRange(spec) !== undefined;
  const fallback = counts ? undefined : (column.default ?? column.sequenceDefault);
  const changes = setByTrigger || /\bon update\b/i.test(column.clauses ?? '');
  return {
    ...withEnumName(withExactType(types, column, spec), survey, table, column),
    ...(primary && { primary }),
    ...(counts && { generated: 'increment' }),
    ...(column.nullable && { nullable: true }),
    ...(fallback !== undefined && defaultOf(connection, spec, column, fallback)),
    ...(computed && { generatedSql: unbracketed(computed.expression) }),
    ...(computed?.stored === false && { stored: false }),
    ...(changes && !primary && !computed && !table.view && { readBack: true }),
    ...(collation !== undefined && !table.view && spec.type !== 'blob' && { collation }),
    ...(comment !== undefined && { comment }),
  };
}

/** A type that only serves the field, such as `datetime(6)`, would come out as another in a new database. */
function withExactType(types: ColumnTypes, column: TableColumn, spec: FittedSpec): FittedSpec {
  if (spec.columnType !== undefined) return spec;
  const isNative = types.normalize(types.native(spec, false).type) === types.normalize(column.type);
  return isNative ? spec : { ...spec, columnType: types.normalize(column.type) };
}

function withEnumName(
  spec: FittedSpec,
  { enumSchemas }: Survey,
  table: Table,
  { name, enumType, collation, baseType }: TableColumn,
): FittedSpec {
  const { columnType, ...rest } = spec;
  if (!spec.values || table.view || baseType !== undefined || collation !== undefined) return spec;
  if (!enumType) return { ...rest, enumName: fitName(`${table.name}_${name}`.replaceAll('.', '_'), '') };
  const schema = enumType.schema ?? (table.schema && enumSchemas?.get(enumType.name));
  const parts = schema && schema !== table.schema ? [schema, enumType.name] : [enumType.name];
  if (parts.some((part) => part.includes('.'))) return spec;
  return { ...rest, enumName: parts.join('.'), ...(spec.type === 'arrayOf' && { columnType }) };
}

function defaultOf(
  connection: Connection,
  spec: FittedSpec,
  { nullable }: TableColumn,
  sql: string,
): Pick<AdoptedField, 'default' | 'defaultSql'> {
  const raw = schemaDialectOf(connection).types.readLiteral(sql);
  if (spec.zeroDate && isZeroDate(raw) && !nullable) return { default: null };
  try {
    const codec = createCodec(spec, connection.dialect.values);
    const value = raw === undefined || isZeroDate(raw) || spec.milliseconds ? null : codec.decode(raw);
    // A Date cuts microseconds, which the key of a value keeps.
    if (
      value !== null &&
      (codec.kind === 'json' || codec.item || codec.key(codec.encode(value)) === codec.key(raw))
    )
      return { default: value };
  } catch (problem) {
    if (!(problem instanceof ValueProblem)) throw problem;
  }
  return { defaultSql: unbracketed(sql) };
}

function unbracketed(sql: string): string {
  return sql.replace(/^\((.*)\)$/s, (whole, inner: string) => (isBalanced(inner) ? inner : whole));
}

function isBalanced(sql: string): boolean {
  let depth = 0;
  return [...sql.replace(/'[^']*'/g, '')].every(
    (sign) => (depth += sign === '(' ? 1 : sign === ')' ? -1 : 0) >= 0,
  );
}

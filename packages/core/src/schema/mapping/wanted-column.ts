import type { BuiltInSpec } from '../../fields/codec';
import { baseTypeOf } from '../../fields/field-type';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isSqlExpression } from '../../support/sql-expression';
import type { ColumnTypes } from '../dialects/schema-dialect';
import { declaredSql } from './declared-sql';
import type { WantedColumn } from './wanted';

export function wantedColumn(model: Model, source: Column, types: ColumnTypes): WantedColumn {
  const { field } = source;
  const spec: BuiltInSpec = { ...field, type: baseTypeOf(field.type) };
  const autoIncrement = field.generated === 'increment';
  const native =
    field.columnType === undefined ? types.native(spec, autoIncrement) : { type: field.columnType };
  // A subclass's default would also fill the rows of the other classes.
  const hasDefault = field.default !== undefined && model.columns.includes(source) && !autoIncrement;
  return {
    ...native,
    name: source.column,
    nullable: source.nullable,
    default: hasDefault ? defaultOf(model, source, native.type, types) : undefined,
    autoIncrement,
    comment: field.comment,
    spec,
    source,
  };
}

function defaultOf(model: Model, source: Column, type: string, types: ColumnTypes): string | undefined {
  const declared = source.field.default;
  if (!isSqlExpression(declared)) {
    const value = source.encode(declared);
    return value === null ? undefined : types.defaultOf(value, type);
  }
  const expression = declaredSql(model, `${source.owner}.${source.name}: a \`default\``, declared);
  return /^null$/i.test(expression) ? undefined : types.defaultOf({ expression }, type);
}

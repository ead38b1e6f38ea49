import type { TableName } from '../../adapter/dialects/dialect';
import type { BuiltInSpec } from '../../fields/codec';
import { baseTypeOf } from '../../fields/field-type';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isSqlExpression } from '../../support/sql-expression';
import type { ColumnTypes } from '../dialects/schema-dialect';
import { hashOf } from '../model/marks';
import type { Computation, Snapshot } from '../model/table';
import { declaredSql } from './declared-sql';
import type { WantedColumn } from './wanted';

const CLOCK =
  /^\(*\s*(?:(?:(?:current|utc|transaction)_timestamp|localtimestamp|now)(?:\s*\(\s*\d?\s*\))?|datetime\s*\(\s*'now'\s*\))\s*\)*$/i;

export function wantedColumn(
  model: Model,
  source: Column,
  types: ColumnTypes,
  snapshot: Snapshot,
): WantedColumn {
  const { field } = source;
  const enumName = enumNameOf(model, source);
  const enumType = enumName && snapshot.enums?.resolve(enumName);
  const values = field.values ?? [];
  const columnType = field.columnType ?? (enumName && types.nativeEnum?.(enumType ?? enumName, values));
  const spec: BuiltInSpec = { ...field, type: baseTypeOf(field.type), columnType };
  const autoIncrement = field.generated === 'increment';
  const isWholeKey = field.primary && model.primaryKey.length === 1;
  const column: WantedColumn = {
    ...(columnType === undefined ? types.native(spec, autoIncrement && isWholeKey) : { type: columnType }),
    ...(enumType && { enumType, values }),
    name: source.column,
    nullable: source.nullable,
    autoIncrement,
    computed: computationOf(model, source),
    collation: field.collation,
    comment: field.comment,
    renamedFrom: field.renamedFrom,
    spec,
    source,
  };
  // A subclass's default would also fill the rows of the other classes.
  const hasDefault = field.default !== undefined && model.columns.includes(source) && !autoIncrement;
  return hasDefault ? { ...column, ...defaultOf(model, source, column, types, snapshot) } : column;
}

function enumNameOf({ table }: Model, { field }: Column): TableName | undefined {
  if (field.enumName === undefined) return undefined;
  const [name, schema = table.schema] = field.enumName.split('.').reverse();
  return { name, schema };
}

function computationOf(model: Model, { owner, name, field }: Column): Computation | undefined {
  if (field.generatedAs === undefined) return undefined;
  const expression = declaredSql(model, `${owner}.${name}: \`generatedAs\``, field.generatedAs);
  return { expression, stored: field.stored, owned: true, hash: hashOf(expression) };
}

function defaultOf(
  model: Model,
  source: Column,
  { type, spec }: WantedColumn,
  types: ColumnTypes,
  snapshot: Snapshot,
): Pick<WantedColumn, 'default' | 'clock'> {
  const given = source.field.default;
  if (!isSqlExpression(given)) {
    const value = source.encode(given);
    return { default: value === null ? undefined : types.defaultOf(value, type) };
  }
  const expression = declaredSql(model, `${source.owner}.${source.name}: a \`default\``, given);
  if (/^null$/i.test(expression)) return {};
  const declared = types.defaultOf({ expression }, type);
  if (!CLOCK.test(expression) || !misreadsClock(spec, type, snapshot)) return { default: declared };
  const now = types.currentTime(spec);
  return {
    default: now === undefined ? declared : types.defaultOf({ expression: now }, type),
    clock: { declared, converted: now !== undefined },
  };
}

function misreadsClock(
  { type, timezone = 'UTC' }: BuiltInSpec,
  native: string,
  { lacks }: Snapshot,
): boolean {
  if (type !== 'dateTime') return type === 'unixTime';
  return !/tz\b|with time zone/i.test(native) && (timezone !== 'UTC' || lacks?.includes('utcClock') === true);
}

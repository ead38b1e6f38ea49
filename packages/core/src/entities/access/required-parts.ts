import type { Scalar } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isSqlExpression } from '../../support/sql-expression';
import { embeddedAt } from './embedded';
import { readField, type Values } from './read-entity';
import { rawOf, type Snapshot } from '../tracking/snapshot';

/** Whether the entity must have a value for a field: not where an optional embedded value above it is absent. */
export function isRequired(model: Model, entity: object, { name, field }: Column): boolean {
  if (field.nullable || field.zeroDate || field.generatedAs) return false;
  for (let dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
    const path = name.slice(0, dot);
    const { nullable, discriminator } = embeddedAt(model, path) ?? {};
    if ((nullable || discriminator) && readField(model, entity, path) == null) return false;
  }
  return true;
}

export function missingValue(column: Column): Error {
  return column.invalid('it is required; give it a value, or declare it with `nullable: true`');
}

/** An embedded value that an update brings into being takes its defaults, or its unset parts would stay NULL. */
export function defaultsOfNewParts(
  model: Model,
  entity: object,
  values: Values,
  snapshot: Snapshot,
): [Column, Scalar | null][] {
  const unset = (column: Column): boolean =>
    column.name.includes('.') && values[column.index] === undefined && rawOf(snapshot, column) === null;
  return model.columns
    .filter((column) => unset(column) && isRequired(model, entity, column))
    .map((column) => {
      const value = column.field.default;
      if (value === undefined || isSqlExpression(value)) throw missingValue(column);
      return [column, column.encode(value)];
    });
}

import type { Row } from '../adapter/session';
import { encodeValue } from '../entities/tracking/changes';
import { present, readValues } from '../entities/access/read-entity';
import { indexedShape, rawOf } from '../entities/tracking/snapshot';
import { trackerOf } from '../entities/tracking/tracker';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import type { Parents } from './load-node';

/** Some columns of an entity as they stand now, by `Column.index`; `undefined` where one is not set. */
export function currentRow(model: Model, entity: object, columns: readonly Column[]): Row {
  const member = model.modelOf(entity);
  const values = readValues(member, entity);
  const snapshot = trackerOf(model).get(entity);
  const row: Row = [];
  for (const column of columns) {
    const raw = snapshot && rawOf(snapshot, column);
    const value = column === member.discriminator ? member.definition.classValue : values[column.index];
    // The stored value is preferred, as it may be finer than the entity's.
    if (value === undefined || (raw !== undefined && column.holds(raw, present(value))))
      row[column.index] = raw;
    else row[column.index] = value === null ? null : encodeValue(column, value);
  }
  return row;
}

export function parentsOf(model: Model, entities: readonly object[], columns: readonly Column[]): Parents {
  return {
    model,
    rows: entities.map((entity) => currentRow(model, entity, columns)),
    positions: indexedShape(model.root).positions,
  };
}

export function missingKey(column: Column): Error {
  return column.invalid(
    'a relation hangs from it, but it has no value; store the entity first, or select that field',
  );
}

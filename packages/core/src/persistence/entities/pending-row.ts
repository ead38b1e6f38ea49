import type { Row } from '../../adapter/session';
import { ABSENT } from '../../entities/access/embedded';
import { readValues, type Values } from '../../entities/access/read-entity';
import { encodeValue } from '../../entities/tracking/changes';
import { identityOf, indexedShape, type Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import type { Scalar } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { FixedValue } from '../../model/relation';
import { currentRow } from '../../relations/owner-rows';
import type { WriteOperation } from '../write-operation';
import type { Assigned } from './foreign-keys';

/** One entity on its way to the database. */
export interface PendingRow {
  /** The entity's own class. */
  readonly model: Model;
  readonly entity: object;
  /** What the database held before; absent for a new entity. */
  snapshot: Snapshot | undefined;
  /** The columns to write, and their encoded values by `Column.index`. */
  columns: Column[];
  raws: Row;
  /** What `fillForeignKeys` did: the relations that it followed, and the keys' values before and after. */
  filled:
    | {
        readonly assigned: readonly Assigned[];
        readonly replaced: readonly FixedValue[];
        readonly written: readonly FixedValue[];
      }
    | undefined;
}

export function pendingRowsOf(model: Model, entities: readonly unknown[]): PendingRow[] {
  const tracker = trackerOf(model);
  const distinct = entities.length > 1 ? [...new Set(entities)] : entities;
  return distinct.map((entity) => ({
    model: model.modelOf(entity),
    entity: entity as object,
    snapshot: tracker.get(entity as object),
    columns: [],
    raws: new Array<unknown>(model.root.selectable.length),
    filled: undefined,
  }));
}

/** A generated key counts as unset while it is null, or the 0 that classes often start it at. */
export function isUnset({ field }: Column, value: unknown): boolean {
  if (value === undefined) return true;
  if (field.generated === undefined) return false;
  return (
    value === null ||
    ((value === 0 || value === 0n) && (field.generated === 'increment' || field.generated === 'sequence'))
  );
}

export function hasKey(model: Model, values: Values): boolean {
  return model.primaryKey.every(
    (column) =>
      !isUnset(column, values[column.index]) &&
      values[column.index] !== null &&
      values[column.index] !== ABSENT,
  );
}

/** What stands for an entity when lists are compared: its row if it has one, since a copy or a reload is the same child. */
export function rowIdentity(model: Model, entity: object): unknown {
  const snapshot = trackerOf(model).get(entity);
  if (snapshot) return identityOf(model, snapshot);
  if (!hasKey(model, readValues(model.modelOf(entity), entity))) return entity;
  return identityOf(model, {
    row: currentRow(model, entity, model.primaryKey),
    shape: indexedShape(model.root),
  });
}

function put(item: PendingRow, column: Column, raw: Scalar | null): void {
  // An empty array makes room for 17 at its first push, and most updates change one column.
  if (item.columns.length === 0) item.columns = [column];
  else if (item.raws[column.index] === undefined) item.columns.push(column);
  item.raws[column.index] = raw;
}

/** Writes the entity's own value. If the column spells it otherwise ('1.5' as '1.50'), the entity follows. */
export function putOwn(operation: WriteOperation, item: PendingRow, column: Column, value: unknown): void {
  const raw = encodeValue(column, value);
  put(item, column, raw);
  const respelled = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
  if (!respelled || column.kind === 'json' || (raw === value && column.kind !== 'bigint')) return;
  const stored = column.decode(raw);
  if (stored !== value && typeof stored !== 'object')
    operation.set(item.model, item.entity, column.name, stored);
}

/** Writes a value that the ORM chose, and gives the entity its own copy of it. */
export function putChosen(
  operation: WriteOperation,
  item: PendingRow,
  column: Column,
  raw: Scalar | null,
): void {
  if (column.field.generatedAs !== undefined) return;
  put(item, column, raw);
  operation.set(item.model, item.entity, column.name, column.decode(raw));
}

import { randomUUID } from 'node:crypto';
import { readValues, type Values } from '../../entities/access/read-entity';
import { isRequired, missingValue } from '../../entities/access/required-parts';
import { InvalidValueError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { memoize } from '../../support/memoize';
import { groupBy } from '../../support/objects';
import { isSqlExpression } from '../../support/sql-expression';
import { reserveKeys } from '../rows/sequences';
import type { WriteOperation } from '../write-operation';
import { isUnset, type PendingRow, putChosen, putOwn } from './pending-row';
import { lazyStamps, type Stamped } from './stamps';

const generatedInCode = memoize((model: Model): Column[] =>
  model.columns.filter(({ field }) => field.generated === 'uuid' || typeof field.generated === 'function'),
);

/** Sets what listeners may already want to see on a new entity: its class's discriminator, and keys made in code. */
export function generateValues(operation: WriteOperation, { model, entity }: PendingRow): void {
  const { discriminator, definition } = model;
  const generated = generatedInCode(model);
  if (!discriminator && generated.length === 0) return;
  const values = readValues(model, entity);
  if (discriminator) {
    const { classValue } = definition;
    if (classValue === undefined) {
      throw new InvalidValueError(
        `${model.name} has no \`discriminatorValue\`, so it cannot be stored. Store one of its subclasses.`,
      );
    }
    operation.set(model, entity, discriminator.name, classValue);
  }
  for (const column of generated) {
    const { generated: source } = column.field;
    if (isUnset(column, values[column.index]))
      operation.set(model, entity, column.name, typeof source === 'function' ? source() : randomUUID());
  }
}

/** Encodes every value, so that one which does not fit is refused before anything is written. */
export function prepareInserts(
  operation: WriteOperation,
  items: readonly PendingRow[],
  fill = putChosen,
): void {
  const stampsOf = lazyStamps('onInsert');
  for (const item of items) prepareInsert(operation, item, stampsOf(item.model), fill);
}

function prepareInsert(
  operation: WriteOperation,
  item: PendingRow,
  stamps: Stamped,
  fill: typeof putChosen,
): void {
  const { model, entity, raws } = item;
  const values = readValues(model, entity);
  if (model.embeds) clearUnsetEmbedded(operation, item, values, fill);
  for (const [column, raw] of stamps)
    if ((values[column.index] ?? null) === null) fill(operation, item, column, raw);
  const { version } = model;
  if (version && version.field.default === undefined && (values[version.index] ?? null) === null)
    fill(operation, item, version, version.encode(1));

  for (const column of model.columns) {
    const { field } = column;
    if (raws[column.index] !== undefined || field.generatedAs) continue;
    const value = values[column.index];
    if (!isUnset(column, value)) putOwn(operation, item, column, value);
    else if (field.default !== undefined && !isSqlExpression(field.default))
      fill(operation, item, column, column.encode(field.default));
    else if (field.primary && field.generated === undefined) checkKeyCanBeLearnt(model, column);
    else if (column.nullable && !field.nullable) checkMayBeLeftOut(item, column);
  }
}

/** The column of a subclass, or of an optional embedded value, is nullable, so the database would not object. */
function checkMayBeLeftOut({ model, entity }: PendingRow, column: Column): void {
  const { field } = column;
  if (field.default === undefined && field.generated === undefined && isRequired(model, entity, column))
    throw missingValue(column);
}

function checkKeyCanBeLearnt({ connection }: Model, column: Column): void {
  if (column.field.default === undefined)
    throw column.invalid("a new row needs its key; set it, or declare it with `generated: 'increment'`");
  if (connection.dialect.writes.generatedKeys)
    throw column.invalid(
      'this database cannot return a key that its default made; generate it with `generated`',
    );
}

/** An optional embedded value that was never set is null; its fields' defaults must not bring it into being. */
function clearUnsetEmbedded(
  operation: WriteOperation,
  item: PendingRow,
  values: Values,
  fill: typeof putChosen,
): void {
  const { model, entity } = item;
  for (const { name, nullable } of Object.values(model.definition.embedded)) {
    const columns = model.columnsUnder(name);
    const defaulted = columns.some(({ field }) => field.default !== undefined);
    if (!nullable || !defaulted || columns.some(({ index }) => values[index] !== undefined)) continue;
    operation.set(model, entity, name, null);
    for (const column of columns) fill(operation, item, column, null);
  }
}

export async function assignSequenceKeys(
  operation: WriteOperation,
  items: readonly PendingRow[],
): Promise<void> {
  const waiting = items.flatMap((item) =>
    item.model.primaryKey
      .filter(({ field, index }) => field.generated === 'sequence' && item.raws[index] === undefined)
      .map((column) => ({ item, column })),
  );
  for (const [root, group] of groupBy(waiting, ({ item }) => item.model.root)) {
    let next = await reserveKeys(operation, root, group.length);
    for (const { item, column } of group)
      putChosen(operation, item, column, column.operand(next++, column.baseCodec));
  }
}

import type { Model } from '../../model/model';
import { generate } from '../../support/generate';
import { memoize } from '../../support/memoize';
import { readProperty } from './properties';

type ValueReader = (entity: object) => unknown[];

/** Reads an entity's fields, by `Column.index`, straight from its properties. Generated for the same reason as a hydrator. */
export const valueReaderOf = memoize((model: Model): ValueReader => {
  const columns = model.root.selectable.map(({ index }) =>
    model.columns.find((column) => column.index === index),
  );
  const loop: ValueReader = (entity) =>
    columns.map((column) => column && readProperty(entity, column.name, column.field.access));
  if (columns.some((column) => column?.field.access)) return loop;
  const reads = columns.map((column) => (column ? `entity[${JSON.stringify(column.name)}]` : 'undefined'));
  return generate<ValueReader>({}, `return (entity) => [${reads.join()}];`) ?? loop;
});

import { InvalidValueError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { describe, quote } from '../../support/messages';
import type { Properties } from '../../support/objects';
import { ABSENT, embeddedAt, propertiesOf, spreadValue } from './embedded';
import { hasOverlay, overlaid } from './overlay';
import { readProperty } from './properties';
import { valueReaderOf } from './value-reader';

/** An entity's values by `Column.index`. `undefined` is a field that is not set; see also `ABSENT`. */
export type Values = unknown[];

/** The mapped properties as the entity holds them: the default `dehydrate`. */
export function plainRecord(model: Model, entity: object): Properties {
  const record: Properties = {};
  for (const name of propertiesOf(model)) record[name] = readProperty(entity, name, model.accessTo(name));
  return record;
}

/** The key as `find` takes it: the default `getIdentifier`. */
export function plainIdentifier(model: Model, entity: object): unknown {
  const values = spread(model, recordOf(model, entity), entity);
  return toIdentifier(model.primaryKey, (column) => values[column.index]);
}

export function toIdentifier(primaryKey: readonly Column[], valueOf: (column: Column) => unknown): unknown {
  if (primaryKey.length === 1) return valueOf(primaryKey[0]);
  return Object.fromEntries(primaryKey.map((column) => [column.name, valueOf(column)]));
}

/** What the entity itself holds, through the mapper's overrides. */
function ownValues(model: Model, entity: object): Values {
  const values = spread(model, recordOf(model, entity), undefined);
  const { getIdentifier } = model.overrides;
  if (getIdentifier) {
    const identifier = getIdentifier.getIdentifier(entity);
    if (model.primaryKey.length > 1 && identifier !== undefined && typeof identifier !== 'object') {
      throw new InvalidValueError(
        `The getIdentifier of ${model.name} must return its composite key as an object of properties, but gave ${describe(identifier)}.`,
      );
    }
    for (const { index, name } of model.primaryKey) {
      values[index] =
        model.primaryKey.length === 1 ? identifier : (identifier as Properties | undefined)?.[name];
    }
  }
  return values;
}

export function readValues(model: Model, entity: object): Values {
  const { overrides } = model;
  if (overrides.dehydrate || overrides.getIdentifier || model.embeds || hasOverlay(entity)) {
    if (!hasOverlay(entity)) return ownValues(model, entity);
    return spread(model, ownRecord(model, entity), entity);
  }
  return valueReaderOf(model)(entity);
}

/** The mapped properties through the mapper's overrides, without the overlay. */
function ownRecord(model: Model, entity: object): Properties {
  const record = recordOf(model, entity);
  if (!model.overrides.getIdentifier) return record;
  const values = ownValues(model, entity);
  const key = model.primaryKey.filter(({ name }) => !name.includes('.'));
  return { ...record, ...Object.fromEntries(key.map(({ name, index }) => [name, values[index]])) };
}

/** A field, an embedded value, a relation, or any other property. */
export function readOwn(model: Model, entity: object, name: string): unknown {
  const { dehydrate, getIdentifier } = model.overrides;
  const column = model.findColumn(name);
  const access = model.accessTo(name);
  if ((!dehydrate && !getIdentifier) || (access && !column)) return readProperty(entity, name, access);
  if (column || embeddedAt(model, name)) return ownRecord(model, entity)[name];
  const own = (entity as Properties)[name];
  return own === undefined && dehydrate ? recordOf(model, entity)[name] : own;
}

export function readField(model: Model, entity: object, name: string): unknown {
  if (!name.includes('.')) return overlaid(entity, name, readOwn(model, entity, name));
  const [property, ...path] = name.split('.');
  const column = model.findColumn(name);
  if (column) return present(readValues(model, entity)[column.index]);
  return path.reduce(
    (holder, step) => (holder as Properties | null)?.[step],
    readField(model, entity, property),
  );
}

export function present(value: unknown): unknown {
  return value === ABSENT ? null : value;
}

function recordOf(model: Model, entity: object): Properties {
  const { dehydrate } = model.overrides;
  if (!dehydrate) return plainRecord(model, entity);
  const record: unknown = dehydrate.dehydrate(entity);
  if (typeof record !== 'object' || record === null) {
    throw new InvalidValueError(
      `The dehydrate of ${model.name} must return its fields by name, but gave ${describe(record)}.`,
    );
  }
  const byColumn = model.columns.find(
    ({ name, column }) =>
      Object.hasOwn(record, column) && !model.findColumn(column) && !(name.split('.', 1)[0] in record),
  );
  if (byColumn) {
    throw byColumn.invalid(
      `dehydrate gave it as ${quote(byColumn.column)}, which would not be stored; name properties, not columns`,
    );
  }
  // A dehydrate often leaves the key to getIdentifier, or to the property.
  const missing = model.primaryKey.filter(({ name }) => !name.includes('.') && !(name in record));
  return {
    ...record,
    ...Object.fromEntries(missing.map(({ name, field }) => [name, readProperty(entity, name, field.access)])),
  };
}

function spread(model: Model, record: Properties, overlayOf: object | undefined): Values {
  const values: Values = new Array<unknown>(model.root.selectable.length);
  for (const name of propertiesOf(model)) {
    const value = overlayOf ? overlaid(overlayOf, name, record[name]) : record[name];
    spreadValue(model, name, value, (column, part) => (values[column.index] = part));
  }
  return values;
}

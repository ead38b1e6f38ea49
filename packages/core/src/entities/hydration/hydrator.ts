import type { Row } from '../../adapter/session';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { quote } from '../../support/messages';
import type { Properties } from '../../support/objects';
import { buildValue, propertiesOf } from '../access/embedded';
import { readValues } from '../access/read-entity';
import { afterHydrating, withInitialNulls } from '../relation-state';
import { encodeValue } from '../tracking/changes';
import { loadPivot } from '../tracking/pivot-values';
import { type Snapshot, withRaws } from '../tracking/snapshot';
import { trackerOf } from '../tracking/tracker';
import { buildEntity, setMissingExtras } from './build-entity';
import { generatedHydrator } from './generated-hydrator';
import type { Layout } from './layout';

/** One relation's results, in the order of the parents' rows. */
export interface LoadedRelation {
  /** What each parent's property gets. */
  readonly values: readonly unknown[];
  /** What its snapshot keeps: the same, except that a list is one that the user cannot reach. */
  readonly originals: readonly unknown[];
}

export type Hydrator = (rows: readonly Row[], relations: readonly LoadedRelation[]) => object[];

export function createHydrator(layout: Layout): Hydrator {
  return (
    generatedHydrator(layout) ??
    ((rows, relations) => rows.map((row, index) => hydrateRow(layout, row, relations, index)))
  );
}

function hydrateRow(layout: Layout, row: Row, relations: readonly LoadedRelation[], index: number): object {
  const model = classOfRow(layout, row);
  const related: Properties = {};
  layout.relations.forEach((name, at) => {
    // A sibling class's relation is undefined here.
    if (relations[at].values[index] !== undefined) related[name] = relations[at].values[index];
  });
  const extras = extrasOfRow(layout, row);
  const entity = buildEntity(model, { ...recordOfRow(model, layout, row), ...extras }, related);
  let snapshot: Snapshot = {
    row,
    shape: layout,
    related: relations.map(({ originals }) => originals[index]),
  };
  if (model.overrides.hydrate) {
    setMissingExtras(model, entity, extras);
    snapshot = afterHydrating(model, entity, snapshot, related);
  }
  if (!model.plain) {
    snapshot = withInitialNulls(model, entity, snapshot);
    if (layout.partial) snapshot = withoutInitialValues(model, entity, snapshot);
  }
  trackerOf(model).set(entity, snapshot);
  return entity;
}

export function classOfRow({ model, positions }: Layout, row: Row): Model {
  const { discriminator } = model;
  if (!discriminator) return model;
  const value = discriminator.decode(row[positions[discriminator.index]]);
  const member = model.family.find(({ definition }) => definition.classValue === value);
  if (member) return member;
  throw discriminator.unreadable(
    `no class of ${model.name} has the discriminatorValue ${quote(value)}; add that class to \`mappers\``,
  );
}

/** The fields that the row holds, by property. */
export function recordOfRow(model: Model, { positions }: Pick<Layout, 'positions'>, row: Row): Properties {
  const valueOf = (column: Column): unknown => {
    const raw = row[positions[column.index]];
    return raw === undefined ? undefined : column.decode(raw);
  };
  const record: Properties = {};
  for (const name of propertiesOf(model)) {
    const value = buildValue(model, name, valueOf);
    if (value !== undefined) record[name] = value;
  }
  return record;
}

export function extrasOfRow({ columns, aggregates, pivot }: Layout, row: Row): Properties {
  const decode = (list: readonly Column[], start: number): Properties =>
    Object.fromEntries(list.map((column, index) => [column.name, column.decode(row[start + index])]));
  const extras = decode(aggregates, columns.length);
  return pivot ? { ...extras, pivot: loadPivot(pivot, row, columns.length + aggregates.length) } : extras;
}

/** An initialiser's value in a field that was not selected must not pass for an edit, or a store would write it. */
function withoutInitialValues(model: Model, entity: object, snapshot: Snapshot): Snapshot {
  const unselected = model.columns.filter(({ index }) => snapshot.shape.positions[index] < 0);
  if (!model.overrides.hydrate)
    for (const { name } of unselected) Reflect.deleteProperty(entity, name.split('.', 1)[0]);
  const values = readValues(model, entity);
  const assumed: Row = [];
  for (const column of unselected) {
    const value = values[column.index];
    if (value !== undefined) assumed[column.index] = value === null ? null : encodeValue(column, value);
  }
  return assumed.length > 0 ? withRaws(snapshot, assumed) : snapshot;
}

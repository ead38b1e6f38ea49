import { isDeepStrictEqual } from 'node:util';
import {
  columnsOf,
  DEFAULT_CONNECTION,
  type ForeignKey,
  quote,
  startsWith,
  tableKey,
  tableLabel,
} from '@holloway/core/internal';
import { offlineCatalog } from '../offline-catalog';
import { definePlans, problemWith } from './define-plans';
import type { EntityPlan, FieldPlan } from './entity-plan';

/** A foreign key that a relation can follow. */
export interface Reference {
  readonly key: ForeignKey;
  readonly child: EntityPlan;
  readonly parent: EntityPlan;
  readonly fields: readonly FieldPlan[];
  readonly parentFields: readonly FieldPlan[];
}

/** The foreign keys of a table in the order of its columns. Those that cannot be followed become notes. */
export function referencesOf(child: EntityPlan, plans: ReadonlyMap<string, EntityPlan>): Reference[] {
  const distinct = new Map(
    child.table.foreignKeys.map((key) => [
      JSON.stringify([key.columns, tableKey(key.target), key.targetColumns]),
      key,
    ]),
  );
  const references = [...distinct.values()].flatMap((key) => {
    if (
      child.notes.some(({ kind, columns }) => kind === 'periodKey' && isDeepStrictEqual(columns, key.columns))
    )
      return [];
    const reference = follow(key, child, plans.get(tableKey(key.target)));
    if (typeof reference !== 'string') return reference;
    child.notes.push({ kind: 'noRelation', table: child.table, columns: key.columns, detail: reference });
    return [];
  });
  for (const reference of references) noteUndeclared(reference, references);
  const position = ({ fields }: Reference): number => child.fields.indexOf(fields[0]);
  return references.sort((a, b) => position(a) - position(b));
}

/** Whether no two rows can hold the same values in these fields. */
export function areUnique({ table }: EntityPlan, fields: readonly FieldPlan[]): boolean {
  const indexes = table.indexes.filter(({ unique, declarable, where }) => unique && declarable && !where);
  return [table.primaryKey, ...indexes.map(columnsOf)].some(
    (key) => key.length > 0 && key.every((name) => fields.some(({ column }) => column.name === name)),
  );
}

export function canDeclare({ fields }: Reference, action: ForeignKey['onDelete']): boolean {
  return (
    action !== 'set default' && (action !== 'set null' || fields.every(({ options }) => options.nullable))
  );
}

/** Notes how the foreign key that a sync makes for the relation would differ from this one. */
function noteUndeclared(reference: Reference, siblings: readonly Reference[]): void {
  const { key, child, parent, parentFields } = reference;
  const { table, notes } = child;
  const place = { table, columns: key.columns };
  const clauses = [
    !canDeclare(reference, key.onDelete) && `on delete ${key.onDelete}`,
    !canDeclare(reference, key.onUpdate) && `on update ${key.onUpdate}`,
    key.clauses?.toLowerCase(),
  ].filter(Boolean);
  const isShared = siblings.some(
    (other) => other !== reference && isDeepStrictEqual(other.key.columns, key.columns),
  );
  if (isShared || !areUnique(parent, parentFields))
    notes.push({ kind: 'object', ...place, detail: 'foreign key' });
  else if (clauses.length > 0) notes.push({ kind: 'clause', ...place, detail: clauses.join(', ') });

  const indexes = table.indexes.filter(
    ({ declarable, where, using, fullText }) => declarable && !where && !using && !fullText,
  );
  const isIndexed = [table.primaryKey, ...indexes.map(columnsOf)].some((names) =>
    startsWith(names, key.columns),
  );
  if (!isIndexed) notes.push({ kind: 'unindexed', ...place });
}

function follow(key: ForeignKey, child: EntityPlan, parent: EntityPlan | undefined): Reference | string {
  if (!parent) return `${quote(tableLabel(key.target))} is not among the entities`;
  const fields = fieldsFor(child, key.columns);
  const parentFields = fieldsFor(parent, key.targetColumns);
  if (!fields || !parentFields) return 'one of its columns is not mapped';

  const target = {
    ...parent,
    options: { table: 'parent', readOnly: true },
    fields: parentFields,
    relations: [],
  };
  const options = {
    foreignKey: fields.map(({ property }) => property),
    ownerKey: parentFields.map(({ property }) => property),
  };
  const owner: EntityPlan = {
    ...child,
    options: { table: 'child', readOnly: true },
    fields,
    relations: [{ kind: 'belongsTo', property: '$trial', target, options, nullable: false }],
  };
  const problem = problemWith(() => offlineCatalog(definePlans([owner, target]), [DEFAULT_CONNECTION]));
  return problem ?? { key, child, parent, fields, parentFields };
}

function fieldsFor(plan: EntityPlan, columns: readonly string[]): FieldPlan[] | undefined {
  const fields = columns.flatMap((name) => plan.fields.find(({ column }) => column.name === name) ?? []);
  return fields.length > 0 && fields.length === columns.length ? fields : undefined;
}

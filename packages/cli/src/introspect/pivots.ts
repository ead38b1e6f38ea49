import { isReservedName } from '@holloway/core/internal';
import type { EntityPlan } from './entity-plan';
import { isNamedAfter } from './names';
import { areUnique, type Reference } from './references';

export type PivotKeys = readonly [Reference, Reference];

const BOOKKEEPING = /^(created|updated|inserted)(At|On)$/;

/** The two foreign keys of a table whose rows are links between two others. */
export function pivotKeys(plan: EntityPlan, references: readonly Reference[]): PivotKeys | undefined {
  if (references.length !== 2 || references.some(({ fields }) => areUnique(plan, fields))) return undefined;
  const [first, second] = references;
  const linking = [...first.fields, ...second.fields];
  if (new Set(linking).size < linking.length) return undefined;
  const others = plan.fields.filter((field) => !linking.includes(field));
  if (others.length === 0 || areUnique(plan, linking)) return [first, second];
  // With a key of its own and pairs that may repeat, only its name tells a pivot from a table such as `orders`.
  const isPivot =
    plan.key.length > 0 &&
    others.every((field) => plan.key.includes(field) || BOOKKEEPING.test(field.property)) &&
    references.every(({ parent }) => isNamedAfter(plan.table.name, parent.table.name));
  return isPivot ? [first, second] : undefined;
}

/** Whether `@BelongsToMany` can name the table itself, with no entity in `through`. */
export function holdsOnlyLinks(keys: PivotKeys): boolean {
  const [first, second] = keys;
  const { columns, schema } = first.child.table;
  return (
    columns.length === first.fields.length + second.fields.length &&
    // Its columns double as the names of the pivot's fields.
    columns.every(({ name }) => !name.includes('.') && !isReservedName(name)) &&
    keys.every(({ parent }) => parent.table.schema === schema) &&
    first.key.onDelete === second.key.onDelete &&
    first.key.onUpdate === second.key.onUpdate &&
    ![first.key.onDelete, first.key.onUpdate].some((action) => action.startsWith('set '))
  );
}

/** Whether `@BelongsToMany` then says all that an entity would. */
export function needsNoEntity({ options, key, fields }: EntityPlan): boolean {
  return (
    key.length === fields.length &&
    !options.readOnly &&
    !options.checks &&
    options.tableOptions?.engine === undefined &&
    options.tableOptions?.comment === undefined &&
    fields.every(({ column }) => column.default === undefined && column.comment === undefined)
  );
}

import { spreadValue } from '../../entities/access/embedded';
import { encodeValue } from '../../entities/tracking/changes';
import { InvalidQueryError } from '../../errors';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isNull } from '../../query/filters/condition';
import { isNumeric, unsuited } from '../../query/plan/operands';
import { type Plan, requiring, rowOperand } from '../../query/plan/plan';
import { resolvePlan } from '../../query/scopes/resolve-plan';
import { setTrashed } from '../../query/scopes/scopes';
import { type Assignment, changeStatement } from '../../sql/change-sql';
import { describe } from '../../support/messages';
import { groupBy, isPlainObject } from '../../support/objects';
import { isSqlExpression } from '../../support/sql-expression';
import { stampsOf } from '../entities/stamps';
import { checkWritable, executeWrite } from '../write-operation';

/** Checked before the scopes are added, since a global scope is no sign that the caller meant these rows. */
function checkTargeted(plan: Plan, method: string): void {
  checkWritable(plan.model);
  if (plan.allRows || plan.where.length > 0 || plan.requiredConditions.length > 0 || plan.trashed === 'only')
    return;
  throw new InvalidQueryError(
    `${method} has no condition, so it would reach every ${plan.model.name}. Add one, or say so with allRows().`,
  );
}

async function run(given: Plan, assignments: readonly Assignment[]): Promise<number> {
  const plan = resolvePlan(given);
  const route = { primary: true, timeoutMs: plan.timeoutMs };
  return (await executeWrite(plan.model, changeStatement(plan, assignments), route)).affected;
}

/** Adds what goes with every update, unless the caller assigns that column. */
function update(plan: Plan, own: readonly Assignment[]): Promise<number> {
  const { model } = plan;
  const generated = own.find(({ column }) => column.field.generatedAs)?.column;
  if (generated) {
    throw new InvalidQueryError(
      `${model.name}.${generated.name} is a generated column, so it cannot be written. Change the fields that it is made from.`,
    );
  }
  const stamps = stampAssignments(model);
  if (model.version) stamps.push({ column: model.version, kind: 'add', value: 1 });
  const added = stamps.filter(
    ({ column }) => !column.field.generatedAs && !own.some((other) => other.column.index === column.index),
  );
  // MySQL assigns from left to right, and the caller may be changing the class.
  const isByClass = ({ kind }: Assignment): boolean => kind === 'by class';
  return run(plan, [
    ...added.filter(isByClass),
    ...own,
    ...added.filter((assignment) => !isByClass(assignment)),
  ]);
}

/** Each row gets the values of its own class's behaviours, as it would through that class's mapper. */
function stampAssignments(model: Model): Assignment[] {
  const classes = model.family.filter(
    (member) =>
      member === model ||
      (member.discriminatorValues.length > 0 && member.definition.behaviors.some(({ onUpdate }) => onUpdate)),
  );
  // A subclass comes after its parent in the family, and its case must come first.
  const cases = classes
    .toReversed()
    .flatMap((member) =>
      stampsOf(member, 'onUpdate').map(([column, value]) => ({ model: member, column, value })),
    );
  return Array.from(groupBy(cases, ({ column }) => column.index).values(), (group): Assignment => {
    const { column, value, model: last } = group[group.length - 1];
    return last === model ? { column, kind: 'set', value } : { column, kind: 'by class', cases: group };
  });
}

export function updateAll(plan: Plan, values: unknown): Promise<number> {
  checkTargeted(plan, 'update');
  if (!isPlainObject(values))
    throw new InvalidQueryError(`update takes an object of values by field, but got ${describe(values)}.`);
  const assignments = new Map<Column, Assignment>();
  for (const [name, given] of Object.entries(values)) {
    spreadValue(plan.model, name, given, (column, value) => {
      // An embedded value is assigned whole, with any generated part.
      if (value === undefined || (column.field.generatedAs && column.name !== name)) return;
      assignments.set(
        column,
        isSqlExpression(value)
          ? { column, kind: 'raw', value }
          : { column, kind: 'set', value: encodeValue(column, value) },
      );
    });
  }
  if (assignments.size === 0)
    throw new InvalidQueryError(
      'update got no value to write. An undefined one is left out; pass null to clear a field.',
    );
  return update(plan, [...assignments.values()]);
}

export function incrementAll(plan: Plan, field: unknown, amount: unknown, sign: 1 | -1): Promise<number> {
  checkTargeted(plan, sign > 0 ? 'increment' : 'decrement');
  const column = plan.model.column(field);
  if (!isNumeric(column)) throw unsuited(column, 'incremented', 'Name a numeric field.');
  // An unsigned field may go down too, so the size is checked apart from the sign.
  const text =
    typeof amount === 'number' || typeof amount === 'bigint' || typeof amount === 'string'
      ? String(amount)
      : undefined;
  const size = column.operand(text?.replace(/^-(?!-)/, '') ?? amount, {
    operand: column.baseCodec.encode,
  });
  const negative = text?.startsWith('-') !== sign < 0;
  const value = !negative ? size : typeof size === 'string' ? `-${size}` : -(size as number);
  return update(plan, [{ column, kind: 'add', value }]).catch((error: unknown) => {
    if (plan.model.connection.failureKindOf(error) !== 'outOfRange') throw error;
    throw column.invalid('the result is out of range for the column; use a wider type', error);
  });
}

export function deleteAll(plan: Plan, force: boolean): Promise<number> {
  checkTargeted(plan, force ? 'forceDelete' : 'delete');
  const { deletedAt, mapper } = plan.model;
  if (force || !deletedAt) return run(plan, []);
  // A row that is already trashed keeps its date.
  const live =
    plan.trashed === 'without' && plan.liftedScopes.length === 0
      ? plan
      : requiring(plan, isNull(rowOperand(deletedAt)));
  return update(live, [
    { column: deletedAt, kind: 'set', value: deletedAt.encodeStamp(mapper.currentTime()) },
  ]);
}

export function restoreAll(plan: Plan): Promise<number> {
  const trashed = setTrashed(plan, 'only');
  checkTargeted(plan, 'restore');
  return update(trashed, [{ column: plan.model.deletedAt as Column, kind: 'set', value: null }]);
}

import { InvalidQueryError } from '../../errors';
import { union } from '../../support/objects';
import { type Plan, revise } from './plan';

/** An embedded value is selected whole, since whether it is null depends on all of its columns. */
export function select(plan: Plan, fields: readonly unknown[]): Plan {
  const { model } = plan;
  if (fields.length === 0) throw new InvalidQueryError('select needs at least one field.');
  const columns = fields.flatMap((field) => model.columnsUnder(field));
  return revise(plan, { selected: union(plan.selected, columns) });
}

export function withPivot(plan: Plan, fields: readonly unknown[]): Plan {
  const pivot = plan.link?.pivot;
  if (!pivot) {
    throw new InvalidQueryError(
      "withPivot belongs in a many-to-many's constraint, as in with('roles', (q) => q.withPivot('level')).",
    );
  }
  // `serialize` cannot tell whose values these are, so a hidden field comes only by name.
  const columns =
    fields.length > 0
      ? fields.map((field) => pivot.model.column(field))
      : pivot.extra.filter(({ field }) => !field.hidden);
  return revise(plan, { pivotColumns: union(plan.pivotColumns, columns) });
}

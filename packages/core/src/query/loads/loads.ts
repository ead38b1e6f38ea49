import { InvalidQueryError } from '../../errors';
import { nameOf, type Relation } from '../../model/relation';
import { describe, quote } from '../../support/messages';
import { isPlainObject, toList, union } from '../../support/objects';
import { checkDepth } from '../plan/limits';
import { splitPath } from '../plan/paths';
import { type Plan, revise, type Subquery } from '../plan/plan';
import { select } from '../plan/selection';
import { eagerRelationsOf } from './eager-loads';
import { blankSubqueries, constrainEach, makesNoEntities } from './subqueries';

/** The forms that `with` and `withCount` share, as pairs of name and constraint. */
export function namedConstraints(method: string, args: readonly unknown[]): [string, unknown][] {
  const [first, second] = args;
  if (typeof first === 'string' && args.length <= 2 && typeof second !== 'string') return [[first, second]];
  const pairs: [string, unknown][] = [];
  for (const argument of args.length === 0 ? [undefined] : args) {
    for (const entry of toList(argument)) {
      if (typeof entry === 'string') pairs.push([entry, undefined]);
      else if (isPlainObject(entry)) for (const pair of Object.entries(entry)) pairs.push(pair);
      else {
        throw new InvalidQueryError(
          `${method} takes relations' names, or an object of constraints by name, but got ${describe(entry)}.`,
        );
      }
    }
  }
  return pairs;
}

/** Adds `a.b` or `a.b:field,field` to what is already loaded. */
export function addLoad(plan: Plan, text: string, constraint: unknown): Plan {
  const colon = text.indexOf(':');
  const fields =
    colon < 0
      ? undefined
      : text
          .slice(colon + 1)
          .split(',')
          .map((field) => field.trim());
  return alongPath(plan, colon < 0 ? text : text.slice(0, colon), (relation, subqueries) => {
    const narrowed = subqueries.map(({ branch, plan: target }) => {
      if (fields && !target) throw makesNoEntities(branch);
      return { branch, plan: fields && target ? select(target, fields) : target };
    });
    return constrainEach(relation, narrowed, constraint);
  });
}

function alongPath(
  plan: Plan,
  path: string,
  atEnd: (relation: Relation, subqueries: readonly Subquery[]) => Subquery[],
): Plan {
  const [head, rest] = splitPath(path);
  const relation = plan.model.relation(head);
  if (relation.definition.detached) {
    throw new InvalidQueryError(
      `${nameOf(relation)} is detached, so it has no property to load. Query it with mapper.relation(entity, ${quote(head)}).`,
    );
  }
  const known = plan.loads.find((load) => load.relation === relation);
  const current = known?.subqueries ?? blankSubqueries(relation, plan);
  const subqueries =
    rest === undefined
      ? atEnd(relation, current)
      : below(current, rest, (target) => alongPath(target, rest, atEnd));
  const load = { relation, subqueries };
  return revise(plan, {
    loads: known ? plan.loads.map((other) => (other === known ? load : other)) : [...plan.loads, load],
  });
}

/** In a polymorphic relation a path goes on through the types that have its next step; if none has, the first reports it. */
function below(subqueries: readonly Subquery[], rest: string, change: (plan: Plan) => Plan): Subquery[] {
  const [next] = splitPath(rest);
  const continues = ({ plan }: Subquery): boolean => plan?.model.relations.has(next) === true;
  const any = subqueries.some(continues);
  return subqueries.map((subquery) => {
    if (any && !continues(subquery)) return subquery;
    if (!subquery.plan) throw makesNoEntities(subquery.branch);
    return { ...subquery, plan: change(subquery.plan) };
  });
}

export function dropLoad(plan: Plan, path: unknown): Plan {
  const [head, rest] = splitPath(path);
  const { model } = plan;
  const relation =
    model.relations.get(head as string) ??
    eagerRelationsOf(model).find(({ name }) => name === head) ??
    model.relation(head);
  const known = plan.loads.find((load) => load.relation === relation);
  checkDepth(plan.depth + 1);
  const without = union(plan.without, [path as string]);
  if (rest === undefined)
    return revise(plan, { without, loads: plan.loads.filter((load) => load !== known) });
  const subqueries = below(known?.subqueries ?? blankSubqueries(relation, plan), rest, (target) =>
    dropLoad(target, rest),
  );
  return revise(plan, {
    without,
    loads: plan.loads.map((load) => (load === known ? { relation, subqueries } : load)),
  });
}

import { InvalidQueryError } from '../../errors';
import { type Branch, isLink, nameOf, type Relation, typesOf } from '../../model/relation';
import { quote, suggest } from '../../support/messages';
import { isPlainObject } from '../../support/objects';
import { addCondition, type Condition } from '../filters/condition';
import { changedPart, constrain } from '../plan/callbacks';
import { checkBreadth, checkDepth } from '../plan/limits';
import { blankPlan, type Plan, type Subquery } from '../plan/plan';

const CUSTOM_PARTS: readonly (keyof Plan)[] = ['loads', 'without', 'selected'];

export function blankSubqueries(relation: Relation, outer: Pick<Plan, 'depth' | 'breadth'>): Subquery[] {
  const depth = checkDepth(outer.depth + 1);
  const breadth = checkBreadth(outer.breadth * relation.branches.length);
  return relation.branches.map((branch) => ({
    branch,
    plan: branch.target && blankPlan(branch.target, isLink(branch) ? branch : undefined, depth, breadth),
  }));
}

/** Applies a callback to every branch, or an object of callbacks to the types that it names. */
export function constrainEach(
  relation: Relation,
  subqueries: readonly Subquery[],
  constraint: unknown,
): Subquery[] {
  if (constraint === undefined) return [...subqueries];
  if (isPlainObject(constraint)) {
    const types = relation.branches.flatMap(typesOf);
    const unknown = Object.keys(constraint).find((type) => !types.includes(type));
    if (types.length === 0)
      throw new InvalidQueryError(`The constraint of ${nameOf(relation)} must be a function.`);
    if (unknown !== undefined)
      throw new InvalidQueryError(
        `${nameOf(relation)} has no type ${quote(unknown)}. ${suggest(unknown, types)}`,
      );
  }
  return subqueries.map((subquery) => {
    const { branch, plan } = subquery;
    const type = isPlainObject(constraint)
      ? typesOf(branch).find((name) => Object.hasOwn(constraint, name))
      : undefined;
    if (isPlainObject(constraint) && type === undefined) return subquery;
    if (!plan) throw makesNoEntities(branch);
    const callback = isPlainObject(constraint) ? constraint[type as string] : constraint;
    const constrained = constrain(`The constraint of ${nameOf(relation)}`, plan, callback);
    if (!isLink(branch) && changedPart(plan, constrained, CUSTOM_PARTS)) throw cannotConstrain(branch);
    return { branch, plan: constrained };
  });
}

export function makesNoEntities(branch: Branch): InvalidQueryError {
  return new InvalidQueryError(
    `${nameOf(branch)} makes no entities, so nothing can be asked of it. Give it an \`entity\`.`,
  );
}

/** A relation's rows for use inside its owner's statement. An object of callbacks also picks the types. */
export function correlated(plan: Plan, relation: Relation, constraint: unknown): Subquery[] {
  const subqueries = constrainEach(relation, blankSubqueries(relation, plan), constraint).filter(
    ({ branch }) =>
      !isPlainObject(constraint) || typesOf(branch).some((type) => Object.hasOwn(constraint, type)),
  );
  for (const { branch } of subqueries) {
    if (!isLink(branch)) {
      if (!branch.count)
        throw new InvalidQueryError(
          `${nameOf(branch)} is a custom relation without a \`count\`, so SQL cannot follow it. Give it one.`,
        );
      if (constraint !== undefined) throw cannotConstrain(branch);
    } else if (
      [branch.target, branch.pivot?.model].some(
        (model) => model && model.connection !== plan.model.connection,
      )
    ) {
      throw new InvalidQueryError(
        `${nameOf(branch)} crosses from the connection ${quote(plan.model.connection.name)} to another, so one statement cannot count it or filter by it. Load it with \`with\` instead.`,
      );
    }
  }
  return subqueries;
}

export function cannotConstrain(branch: Branch): InvalidQueryError {
  return new InvalidQueryError(
    `${nameOf(branch)} is a custom relation, whose SQL is its own: it takes nested loads, but no other constraint. Put the condition in its \`load\` and \`count\`.`,
  );
}

/**
 * True where the relation has a row that meets `inner`. In a polymorphic relation, `applies` drops the types
 * that lack what comes next; if all do, the first one reports it.
 */
export function existsWhere(
  plan: Plan,
  relation: Relation,
  applies: (plan: Plan) => boolean,
  inner: (plan: Plan) => Condition,
): Condition {
  const all = correlated(plan, relation, undefined).map(({ branch, plan: target }) => {
    if (!isLink(branch)) throw cannotConstrain(branch);
    return { branch, plan: target as Plan };
  });
  const applicable = all.filter((subquery) => applies(subquery.plan));
  const subqueries = (applicable.length > 0 ? applicable : all).map(({ branch, plan: target }) => ({
    branch,
    plan: addCondition(target, 'and', inner(target)),
  }));
  return { kind: 'exists', subqueries };
}

import type { Summary } from '../../adapter/dialects/dialect';
import type { FieldDefinition } from '../../definition/mapper-definition';
import { snakeCase } from '../../definition/naming';
import { InvalidQueryError } from '../../errors';
import { baseTypeOf } from '../../fields/field-type';
import { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isLink, nameOf } from '../../model/relation';
import { BoundedCache } from '../../support/bounded-cache';
import { describe, quote } from '../../support/messages';
import { findDescriptor, isReservedName } from '../../support/objects';
import { checkTermCount } from '../plan/limits';
import { checkComparable, isNumeric, operandOf, unsuited } from '../plan/operands';
import { splitPath } from '../plan/paths';
import { type Aggregate, type Plan, revise } from '../plan/plan';
import { cannotConstrain, correlated } from './subqueries';

const ALIASED = /^(\S+) +as +(\S+)$/i;
const ALIAS = /^[\p{L}_$][\p{L}\p{N}_$]{0,127}$/u;

// Kept, so that the same query yields the same column and finds its cached statement and hydrator.
const resultColumns = new BoundedCache<string, Column>(2000);

/** The name and type of a summary's result. */
export function resultColumn(model: Model, name: string, summary: Aggregate['summary'], of?: Column): Column {
  const key = `${model.id} ${summary} ${of?.id} ${name}`;
  const known = resultColumns.get(key);
  if (known) return known;
  const nullable = summary === 'avg' || summary === 'min' || summary === 'max';
  const field = { ...resultType(summary, of), name, column: name, primary: false, nullable, hidden: false };
  return resultColumns.set(key, new Column(model.name, field, model.connection.dialect.values, -1, nullable));
}

function resultType(
  summary: Aggregate['summary'],
  of: Column | undefined,
): Pick<FieldDefinition, 'type' | 'as' | 'scale'> {
  if (summary === 'exists') return { type: 'boolean' };
  if (!of) return { type: 'bigint', as: 'number' };
  if (summary === 'min' || summary === 'max') {
    checkComparable(of);
    if (['boolean', 'uuid', 'binary'].includes(of.kind))
      throw unsuited(of, `used with ${summary}`, 'Order by it and take the first row.');
    return { ...of.field, access: undefined } as FieldDefinition;
  }
  if (!isNumeric(of)) throw unsuited(of, `used with ${summary}`, 'Name a numeric field.');
  if (summary === 'avg') return { type: 'double' };
  const { type, as, scale } = of.field;
  // A sum outgrows the range of the field that it adds up.
  const base = of.kind === 'integer' ? 'bigint' : baseTypeOf(type);
  return {
    type: typeof type === 'string' ? base : { ...type, base },
    as: of.kind === 'integer' ? 'number' : as,
    scale,
  };
}

/** `text` is a relation's name, with or without ` as alias`. */
export function addAggregate(
  plan: Plan,
  summary: Aggregate['summary'],
  text: unknown,
  constraint: unknown,
  field?: unknown,
): Plan {
  const { model } = plan;
  if (typeof text !== 'string')
    throw new InvalidQueryError(`Name the relation with a string, not ${describe(text)}.`);
  const [, name, given] = ALIASED.exec(text.trim()) ?? [text, text.trim(), undefined];
  const [head, rest] = splitPath(name);
  const relation = model.relation(head);
  if (rest !== undefined) {
    throw new InvalidQueryError(
      `${quote(name)} cannot be counted or summed in one step. Do it one level down: with(${quote(head)}, (q) => q.withCount(${quote(rest)})).`,
    );
  }
  const subqueries = correlated(plan, relation, constraint);
  const summarizes = summary !== 'count' && summary !== 'exists';
  const of = summarizes ? summarized(subqueries, summary, field, nameOf(relation)) : undefined;
  const suffix = of ? `_${snakeCase(String(field)).replaceAll('.', '_')}` : '';
  const alias = checkAlias(model, given ?? `${snakeCase(name)}_${summary}${suffix}`);
  const aggregate: Aggregate = {
    source: 'aggregate',
    column: resultColumn(model, alias, summary, of?.column),
    summary,
    of,
    subqueries,
  };
  return revise(plan, {
    aggregates: checkTermCount('counts and summaries', [
      ...plan.aggregates.filter(({ column }) => column.name !== alias),
      aggregate,
    ]),
  });
}

function summarized(
  subqueries: Aggregate['subqueries'],
  summary: Summary,
  field: unknown,
  relation: string,
): Aggregate['of'] {
  if (subqueries.length !== 1) {
    throw new InvalidQueryError(
      `${relation} spans several types, whose fields have no common ${summary}. Pick one type: { type: (q) => q }.`,
    );
  }
  const [{ branch, plan }] = subqueries;
  if (!isLink(branch)) throw cannotConstrain(branch);
  return operandOf(revise(plan as Plan, { aggregates: [] }), field);
}

function checkAlias(model: Model, alias: string): string {
  if (!ALIAS.test(alias) || isReservedName(alias)) {
    throw new InvalidQueryError(
      `${quote(alias)} cannot be an alias. Use letters, digits and underscores, as in 'posts as published_posts'.`,
    );
  }
  const taken = model.family.some(({ definition, relations }) => {
    const member = findDescriptor(definition.entity.prototype, alias);
    return (
      Object.hasOwn(definition.fields, alias) ||
      Object.hasOwn(definition.embedded, alias) ||
      relations.has(alias) ||
      (member && !member.set)
    );
  });
  if (!taken && alias !== 'pivot') return alias;
  throw new InvalidQueryError(
    `The alias ${quote(alias)} would overwrite ${model.name}.${alias}. Choose another with "as".`,
  );
}

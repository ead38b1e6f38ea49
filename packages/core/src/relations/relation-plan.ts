import { indexedShape } from '../entities/tracking/snapshot';
import { InvalidQueryError } from '../errors';
import type { Scalar } from '../fields/codec';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { type Link, nameOf, type Relation } from '../model/relation';
import { compare, NEVER } from '../query/filters/condition';
import { blankPlan, requiring, pivotOperand, type Plan, rowOperand } from '../query/plan/plan';
import { keyConversion } from './key-set';
import { currentRow, missingKey } from './owner-rows';
import { appliesTo } from './tree';
import { ownerColumnsOf } from './load-node';

export function linksOf(relation: Relation): Link[] {
  const links = relation.branches.filter((branch) => branch.holder !== 'custom');
  if (links.length > 0 && links.length === relation.branches.length) return links;
  throw new InvalidQueryError(
    `${nameOf(relation)} is loaded by SQL of its own, so it can be neither queried nor written. Use mapper.load.`,
  );
}

/** An entity's `from` columns as parameters for `to`; `undefined` if they point at nothing. */
export function keyFor(
  model: Model,
  entity: object,
  from: readonly Column[],
  to: readonly Column[],
): Scalar[] | undefined {
  const row = currentRow(model, entity, from);
  const parts = from.map((column, index) => {
    const raw = row[column.index];
    if (raw === undefined || (raw === null && !column.nullable)) throw missingKey(column);
    return raw === null ? undefined : keyConversion(column, to[index])(raw);
  });
  return parts.includes(undefined) ? undefined : (parts as Scalar[]);
}

/** The query of one entity's relation. A polymorphic one follows the type that the entity has now. */
export function relationPlan(model: Model, entity: object, relation: Relation): Plan {
  const links = linksOf(relation);
  const row = currentRow(model, entity, links.flatMap(ownerColumnsOf));
  const link = links.find((candidate) => appliesTo(candidate, row, indexedShape(model.root).positions));
  const plan = blankPlan((link ?? links[0]).target, link ?? links[0]);
  // A foreign key that is not set yet is fine: `associate` is how it gets set.
  const unset =
    link?.holder === 'owner' &&
    link.ownerColumns.some(({ index }) => row[index] === undefined || row[index] === null);
  if (!link || unset) return requiring(plan, NEVER);
  const columns = link.pivot?.ownerColumns ?? link.targetColumns;
  const key = keyFor(model, entity, link.ownerColumns, columns);
  const operand = link.pivot ? pivotOperand : rowOperand;
  return key
    ? requiring(plan, ...columns.map((column, index) => compare(operand(column), '=', key[index])))
    : requiring(plan, NEVER);
}

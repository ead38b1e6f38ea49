import { indexedShape } from '../entities/tracking/snapshot';
import { trackerOf } from '../entities/tracking/tracker';
import { InvalidQueryError } from '../errors';
import type { Scalar } from '../fields/codec';
import type { Column } from '../model/column';
import type { Model } from '../model/model';
import { appliesTo, isLink, type Link, nameOf, ownerColumnsOf, type Relation } from '../model/relation';
import { compare, NEVER } from '../query/filters/condition';
import { blankPlan, type Plan, requiring } from '../query/plan/plan';
import { convertKey } from './key-set';
import { currentRow, missingKey } from './owner-rows';

export function linksOf(relation: Relation): Link[] {
  const links = relation.branches.filter(isLink);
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
  for (const column of from) {
    const raw = row[column.index];
    if (raw === undefined || (raw === null && !column.nullable)) throw missingKey(column);
  }
  return convertKey(from, to, ({ index }) => row[index]);
}

/** The query of one entity's relation. A polymorphic one follows the type that the entity has now. */
export function relationPlan(model: Model, entity: object, relation: Relation): Plan {
  const links = linksOf(relation);
  const row = currentRow(model, entity, links.flatMap(ownerColumnsOf));
  const link = links.find((candidate) => appliesTo(candidate, row, indexedShape(model.root).positions));
  return link ? link.kind.query(link, model, entity) : planOfNothing(links[0], model, entity);
}

/** The rows that hang from one owner. */
export function planOfOwner(link: Link, model: Model, owner: object): Plan {
  const { keyOperands } = link;
  const key = keyFor(
    model,
    owner,
    link.ownerColumns,
    keyOperands.map(({ column }) => column),
  );
  const conditions = key ? keyOperands.map((operand, index) => compare(operand, '=', key[index])) : [NEVER];
  return requiring(blankPlan(link.target, link), ...conditions);
}

/**
 * For an owner that points at nothing, or whose key was not selected. That fails only when the query runs, since
 * `associate` needs no key.
 */
export function planOfNothing(link: Link, model: Model, owner: object): Plan {
  const columns = ownerColumnsOf(link).filter(({ name }) => model.findColumn(name));
  const row = currentRow(model, owner, columns);
  const unknown = trackerOf(model).get(owner) && columns.find(({ index }) => row[index] === undefined);
  return requiring(
    blankPlan(link.target, link),
    unknown ? { kind: 'refused', error: () => missingKey(unknown) } : NEVER,
  );
}

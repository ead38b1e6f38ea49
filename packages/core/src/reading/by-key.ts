import type { Scalar } from '../fields/codec';
import type { Model } from '../model/model';
import { keyCondition, keyParts } from '../query/filters/keys';
import { type Plan, requiring } from '../query/plan/plan';
import { type Reading, readingOf } from './read';

/** By a mapper's blank plan. */
const kept = new WeakMap<Plan, Reading>();

export function readingByKey(plan: Plan, key: unknown): Reading {
  return readingOf(requiring(plan, keyCondition(plan.model, key)));
}

/** A key with several spellings has a parameter for each. */
function isSpelt({ primaryKey }: Model, parts: readonly Scalar[]): boolean {
  return primaryKey.some(({ spellings }, index) => spellings && spellings(parts[index]).length > 1);
}

/**
 * `mapper.find` is the commonest query, and small enough for its planning to show. Unless a global scope applies,
 * nothing in it changes but the key.
 */
export function keptReadingByKey(blank: Plan, key: unknown): Reading {
  const { model } = blank;
  const unchanging = model.ownScopes.size === 0 && !model.discriminator && model.primaryKey.length > 0;
  const parts = unchanging ? keyParts(model, key) : undefined;
  if (!parts || isSpelt(model, parts)) return readingByKey(blank, key);
  const known = kept.get(blank);
  if (known) return { node: known.node, statement: known.statement, parameters: parts };
  const reading = readingByKey(blank, key);
  if (reading.parameters.length === parts.length)
    kept.set(blank, { ...reading, statement: { ...reading.statement, oneRow: true } });
  return reading;
}

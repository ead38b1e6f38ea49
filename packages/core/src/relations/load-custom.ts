import { types } from 'node:util';
import { recordOfRow } from '../entities/hydration/hydrator';
import { InvalidValueError } from '../errors';
import { type CustomBranch, nameOf, type Relation } from '../model/relation';
import { type Plan, revise } from '../query/plan/plan';
import { describe } from '../support/messages';
import { groupBy } from '../support/objects';
import type { Untyped } from '../support/untyped';
import { fromForeignRows } from './foreign-rows';
import { type Build, type Found, type Parents, loadNode } from './load-node';

export async function loadCustom(
  branch: CustomBranch,
  plan: Plan | undefined,
  parents: Parents,
  trail: readonly Relation[],
  build: Build,
): Promise<Found> {
  const { options, owner } = branch;
  const records = parents.rows.map((row) => recordOfRow(owner, parents, row));
  const rows: unknown = await options.load(owner.connection.db, records);
  if (!Array.isArray(rows)) {
    throw new InvalidValueError(
      `The \`load\` of ${nameOf(branch)} must give a list of rows, but gave ${describe(rows)}.`,
    );
  }
  const values = plan
    ? await buildForeign(plan, rows, trail, build)
    : rows.map((row: Untyped) => (options.map ? options.map(row) : row));

  const keys = [...records.keys()];
  if (options.match) {
    return {
      keys,
      groups: records.map((record) => values.filter((_, index) => options.match?.(record, rows[index]))),
    };
  }
  const byKey = groupBy(rows.keys(), (index) => comparableKey(options.rowKey?.(rows[index])));
  byKey.delete(undefined);
  return {
    keys,
    groups: records.map((record) =>
      byKey.get(comparableKey(options.parentKey?.(record)))?.map((index) => values[index]),
    ),
  };
}

export function buildForeign(
  plan: Plan,
  given: unknown,
  trail: readonly Relation[],
  build: Build,
): ReturnType<Build> {
  const { columns, toRows } = fromForeignRows(plan.model, given);
  const whole = columns.length === plan.model.selectable.length;
  const node = loadNode(revise(plan, { selected: plan.selected ?? (whole ? undefined : columns) }), trail);
  return build(node, toRows(node.layout.columns));
}

/** A parent's key is an entity value and a row's is the driver's, so 7, '7' and 7n must meet. */
function comparableKey(key: unknown): string | undefined {
  if (key === null || key === undefined) return undefined;
  if (Array.isArray(key)) {
    const parts = key.map(comparableKey);
    return parts.includes(undefined) ? undefined : JSON.stringify(parts);
  }
  if (types.isDate(key)) return key.toISOString();
  if (types.isUint8Array(key)) return Buffer.from(key).toString('hex');
  if (typeof key !== 'object') return String(key);
  throw new InvalidValueError(
    `The key of a custom relation is a scalar or an array of them, not ${describe(key)}.`,
  );
}

import { types } from 'node:util';
import type { RelationDefinition } from '../../../definition/mapper-definition';
import type { CustomRelationOptions } from '../../../definition/relation-options';
import { recordOfRow } from '../../../entities/hydration/hydrator';
import { InvalidQueryError, InvalidValueError } from '../../../errors';
import type { BranchKind } from '../../../model/branch-kind';
import type { Model } from '../../../model/model';
import { type CustomBranch, nameOf } from '../../../model/relation';
import { describe } from '../../../support/messages';
import { groupBy, type Properties } from '../../../support/objects';
import { isSqlExpression } from '../../../support/sql-expression';
import type { Untyped } from '../../../support/untyped';
import { buildForeign } from '../../foreign-rows';
import type { Found, LoadRequest } from '../../load-node';
import { inTurn } from '../../siblings';

/** Where `orm.db` reads. */
const PRIMARY = { primary: true };

/** The user's own SQL loads and counts it, and it is never written. */
export const custom: BranchKind<CustomBranch> = {
  // Its callbacks may read any field of a parent.
  ownerColumns: (branch) => branch.owner.columns,
  load,
};

export function countOf(owner: Model, definition: RelationDefinition): CustomBranch['count'] {
  const options = definition as CustomRelationOptions;
  if (!options.count) return undefined;
  return (reference) => {
    const count = options.count?.(owner.connection.db, (field) => reference(owner.column(field)));
    if (isSqlExpression(count)) return count;
    throw new InvalidQueryError(
      `The \`count\` of ${owner.name}.${definition.name} must return a Kysely query or sql\`…\`, without running it.`,
    );
  };
}

async function load(branch: CustomBranch, request: LoadRequest): Promise<() => Found> {
  const { plan, parents, trail, context, fetchBelow } = request;
  const { owner } = branch;
  const { connection } = owner;
  const options = branch.definition as CustomRelationOptions;
  const records = parents.rows.map((row) => recordOfRow(owner, parents, row));
  const rows: unknown = await inTurn(context, connection, PRIMARY, async () =>
    options.load(connection.db, records),
  );
  if (!Array.isArray(rows)) {
    throw new InvalidValueError(
      `The \`load\` of ${nameOf(branch)} must give a list of rows, but gave ${describe(rows)}.`,
    );
  }
  const makeValues = plan
    ? await buildForeign(plan, rows, trail, fetchBelow)
    : () => rows.map((row: Untyped) => (options.map ? options.map(row) : row));
  return () => pair(options, records, rows, makeValues());
}

function pair(
  options: CustomRelationOptions,
  records: readonly Properties[],
  rows: readonly Untyped[],
  values: readonly unknown[],
): Found {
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

import { currentTransaction } from '../../../adapter/ambient';
import type { Route } from '../../../adapter/connection';
import type { KeyLists } from '../../../adapter/dialects/dialect';
import type { ValueKind } from '../../../fields/codec';
import type { Column } from '../../../model/column';
import type { Link, Pivot } from '../../../model/relation';
import { inList } from '../../../query/filters/condition';
import { requiring, type ResolvedPlan, revise, rowOperand } from '../../../query/plan/plan';
import { wholeTable } from '../../../query/scopes/resolve-plan';
import { type LinkGrouping, linkedStatement } from '../../../sql/linked-sql';
import type { KeySet } from '../../key-set';
import { fetchBelowDistinct, type Groups, type LoadGroups } from '../../load-link';
import { loadNode, type LoadNode, type LoadRequest } from '../../load-node';
import { routeOf } from '../../route';
import { inTurn } from '../../siblings';
import { OwnerLists } from './owner-lists';

/** SQLite compares these through functions, so no index would serve a join on them. */
const UNJOINABLE_KINDS: readonly ValueKind[] = ['decimal', 'instant', 'date', 'time'];
/** Room in a list of owners for links that a pivot without a unique key holds twice. */
const SPARE_CHARACTERS = 32;

/** Relations whose pivot has a type or a collation that the database refused to compare with the target's key. */
const incomparable = new WeakSet<Link>();

function isInteger({ kind }: Column): boolean {
  return kind === 'integer' || kind === 'bigint';
}

/** A join would miss a uuid in capitals, or a padded text, which a list of keys finds. */
function isSpeltManyWays({ spellings, kind, field }: Column): boolean {
  return spellings !== undefined && (kind !== 'text' || field.fixed === true);
}

function hasIntegerTargets({ targetColumns, pivot }: Link): boolean {
  return targetColumns.every(isInteger) && (pivot as Pivot).targetColumns.every(isInteger);
}

export function canGroup(link: Link, { model, lock }: ResolvedPlan, { context }: LoadRequest): boolean {
  // A lock must reach the targets' rows and no others.
  if (lock || incomparable.has(link)) return false;
  if ([...link.targetColumns, ...(link.pivot as Pivot).targetColumns].some(isSpeltManyWays)) return false;
  if (hasIntegerTargets(link)) return true;
  const { connection, primaryKey } = model;
  const refusalIsFatal =
    connection.dialect.errorsAbortTransaction &&
    (context.route.transaction ?? currentTransaction(connection));
  const alike = (link.pivot as Pivot).targetColumns.every((column, index) => {
    const target = link.targetColumns[index];
    return isInteger(column) ? isInteger(target) : column.kind === target.kind;
  });
  const joinable = link.targetColumns.every(({ kind }) => !UNJOINABLE_KINDS.includes(kind));
  return alike && joinable && primaryKey.length > 0 && !refusalIsFatal;
}

/** One statement that gives each target once, with its owners. `otherwise` takes over if the database cannot do that. */
export async function loadGrouped(
  link: Link,
  plan: ResolvedPlan,
  owners: KeySet,
  request: LoadRequest,
  otherwise: LoadGroups,
): Promise<() => Groups> {
  const { trail, context, fetchBelow } = request;
  const route = routeOf(plan, context.route);
  const node = loadNode(revise(plan, { pivot: undefined }), trail, link.targetColumns);
  const { connection } = plan.model;
  const batches = owners.batches(connection.dialect.statementBytes);
  const lists = await inTurn(context, connection, route, () =>
    fetchOwnerLists(node, link, plan.pivot as ResolvedPlan, owners, batches, route).catch(
      (error: unknown) => {
        if (connection.failureKindOf(error) !== 'incomparable') throw error;
        incomparable.add(link);
      },
    ),
  );
  if (!lists) return otherwise(link, plan, owners, request);
  const assemble = await (batches.length > 1
    ? fetchBelowDistinct(node, lists.rows, fetchBelow)
    : fetchBelow(node, lists.rows));
  return () => lists.groups(assemble(), owners.size);
}

async function fetchOwnerLists(
  { plan, layout }: LoadNode,
  link: Link,
  pivot: ResolvedPlan,
  owners: KeySet,
  batches: ReturnType<KeySet['batches']>,
  route: Route,
): Promise<OwnerLists | undefined> {
  const found = new OwnerLists();
  for (const { start, lists } of batches) {
    const grouping = groupingOf(link, pivot, lists);
    const { statement, parameters } = linkedStatement(plan, layout, grouping);
    const { rows } = await plan.model.connection.execute(statement, parameters, route);
    const positionOf = grouping.numbered
      ? (listed: number | string): number => start + Number(listed)
      : (listed: number | string): number => owners.positionOf(listed);
    if (!found.add(rows, layout.width, positionOf)) return undefined;
  }
  return found;
}

function groupingOf(link: Link, pivot: ResolvedPlan, lists: KeyLists): LinkGrouping {
  const { ownerColumns, targetColumns } = link.pivot as Pivot;
  const { connection, primaryKey } = link.target;
  // Only the database can say which other keys are equal, so there the links are grouped by the row that each finds.
  const byPivot = hasIntegerTargets(link);
  const plan = byPivot ? pivot : revise(wholeTable(link.target), { link, pivot });
  const owner = byPivot ? ownerColumns.map(rowOperand) : link.keyOperands;
  const byKey = ownerColumns.length === 1 && isInteger(ownerColumns[0]);
  const [keys] = lists;
  return {
    plan: byKey ? requiring(plan, inList(pivot.model, owner, lists)) : plan,
    owner,
    numbered: byKey ? undefined : connection.dialect.lists.bindNumbered(lists, ownerColumns),
    target: (byPivot ? targetColumns : primaryKey).map(rowOperand),
    targetColumns: byPivot ? link.targetColumns : primaryKey,
    byPivot,
    longest: keys.reduce<number>(
      (length, key, index) => length + String(byKey ? key : index).length + 1,
      SPARE_CHARACTERS,
    ),
  };
}

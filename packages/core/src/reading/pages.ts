import { InvalidQueryError } from '../errors';
import type { CursorPage, Page, SimplePage } from '../query/api/results';
import { checkKeyed } from '../query/filters/keys';
import { toCount } from '../query/plan/limits';
import { isCut, type Plan, requiring, type ResolvedPlan, revise, withTieBreakers } from '../query/plan/plan';
import { resolvePlan } from '../query/scopes/resolve-plan';
import { fetchRows } from '../relations/fetch-rows';
import type { LoadContext } from '../relations/load-node';
import { inTurn, sideBySide } from '../relations/siblings';
import { announceLoaded, fetchBelow } from '../relations/tree';
import { decodeCursor, encodeCursor } from './cursor';
import { after, positionOf, sortKeysOf } from './keyset';
import { finishLoad, rootNode, startLoad } from './read';
import { summarizeResolved } from './summaries';

const LARGEST_PAGE = 2 ** 31 - 1;

function pageable(
  plan: Plan,
  size: unknown = plan.model.definition.perPage,
): [resolved: ResolvedPlan, perPage: number] {
  const resolved = resolvePlan(plan);
  if (isCut(resolved) && plan.link?.many !== false)
    throw new InvalidQueryError('A page sets its own limit and offset. Remove those from the query.');
  return [withTieBreakers(resolved), toCount('perPage', size, 1, LARGEST_PAGE)];
}

/** A has-one's query is already cut to its one row, and its pages lie within that. */
function pageOf(plan: ResolvedPlan, limit: number, offset: number): ResolvedPlan {
  return revise(plan, {
    limit: Math.max(0, Math.min(limit, (plan.limit ?? Infinity) - offset)),
    offset: (plan.offset ?? 0) + offset,
  });
}

function pageNumber(perPage: number, page: unknown = 1): number {
  return toCount('page', page, 1, Math.min(LARGEST_PAGE, Math.floor(Number.MAX_SAFE_INTEGER / perPage)));
}

export async function paginate(plan: Plan, size: unknown, number: unknown): Promise<Page<object>> {
  const [resolved, perPage] = pageable(plan, size);
  const page = pageNumber(perPage, number);
  const context = startLoad(resolved);
  const offset = (page - 1) * perPage;
  const node = rootNode(pageOf(resolved, perPage, offset));
  const { connection } = resolved.model;
  const { route } = context;
  let total = Infinity;
  let assemble = (): object[] => [];

  const fetchTotal = (shared: LoadContext): unknown =>
    inTurn(shared, connection, route, async () => {
      const unlocked = revise(resolved, { lock: undefined });
      total = (await summarizeResolved(unlocked, 'count', undefined, route)) as number;
    });
  const fetchPage = async (shared: LoadContext): Promise<void> => {
    // If the page has had to wait for the count, that may show it to be empty.
    const rows = await inTurn(shared, connection, route, () =>
      offset < total ? fetchRows(node, route) : [],
    );
    assemble = await fetchBelow(node, rows, shared);
  };
  await sideBySide(
    context,
    [fetchTotal, fetchPage],
    () => connection,
    (fetch, shared) => fetch(shared),
  );
  const data = offset < total ? assemble() : [];
  await announceLoaded(context);
  return { data, total, page, perPage, lastPage: Math.max(1, Math.ceil(total / perPage)) };
}

export async function simplePaginate(
  plan: Plan,
  size: unknown,
  number: unknown,
): Promise<SimplePage<object>> {
  const [resolved, perPage] = pageable(plan, size);
  const page = pageNumber(perPage, number);
  const context = startLoad(resolved);
  const node = rootNode(pageOf(resolved, perPage + 1, (page - 1) * perPage));
  const rows = await fetchRows(node, context.route);
  return {
    data: await finishLoad(node, rows.slice(0, perPage), context),
    page,
    perPage,
    hasMore: rows.length > perPage,
  };
}

export async function cursorPaginate(
  plan: Plan,
  size: unknown,
  cursor: unknown,
): Promise<CursorPage<object>> {
  checkKeyed(plan.model, 'cursorPaginate');
  const [resolved, perPage] = pageable(plan, size);
  const keys = sortKeysOf(resolved);
  const rest =
    cursor === undefined || cursor === null
      ? resolved
      : requiring(resolved, after(keys, decodeCursor(keys, cursor)));
  const context = startLoad(resolved);
  const node = rootNode(pageOf(rest, perPage + 1, 0));
  const rows = await fetchRows({ ...node, outputs: keys.map(({ operand }) => operand) }, context.route);
  const nextCursor = rows.length > perPage ? encodeCursor(keys, positionOf(keys, rows[perPage - 1])) : null;
  return { data: await finishLoad(node, rows.slice(0, perPage), context), nextCursor };
}

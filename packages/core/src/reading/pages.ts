import { InvalidQueryError } from '../errors';
import { checkKeyed } from '../query/filters/keys';
import { toCount } from '../query/plan/limits';
import { requiring, isCut, type Plan, revise, withTieBreakers } from '../query/plan/plan';
import { applyScopes } from '../query/scopes/scopes';
import type { CursorPage, Page, SimplePage } from '../query/api/results';
import { fetchRows } from '../relations/fetch-rows';
import { decodeCursor, encodeCursor } from './cursor';
import { after, positionOf, sortKeysOf } from './keyset';
import { finishLoad, rootNode, startLoad } from './read';
import { summarizeScoped } from './summaries';

const LARGEST_PAGE = 2 ** 31 - 1;

function pageable(
  plan: Plan,
  size: unknown = plan.model.definition.perPage,
): [scoped: Plan, perPage: number] {
  const scoped = applyScopes(plan);
  if (isCut(scoped))
    throw new InvalidQueryError('A page sets its own limit and offset. Remove those from the query.');
  return [withTieBreakers(scoped), toCount('perPage', size, 1, LARGEST_PAGE)];
}

function pageNumber(perPage: number, page: unknown = 1): number {
  return toCount('page', page, 1, Math.min(LARGEST_PAGE, Math.floor(Number.MAX_SAFE_INTEGER / perPage)));
}

export async function paginate(plan: Plan, size: unknown, number: unknown): Promise<Page<object>> {
  const [scoped, perPage] = pageable(plan, size);
  const page = pageNumber(perPage, number);
  const context = startLoad(plan);
  const offset = (page - 1) * perPage;
  const total = (await summarizeScoped(
    revise(scoped, { lock: undefined }),
    'count',
    undefined,
    context.route,
  )) as number;
  const node = rootNode(revise(scoped, { limit: perPage, offset }));
  const data = offset < total ? await finishLoad(node, await fetchRows(node, context.route), context) : [];
  return { data, total, page, perPage, lastPage: Math.max(1, Math.ceil(total / perPage)) };
}

export async function simplePaginate(
  plan: Plan,
  size: unknown,
  number: unknown,
): Promise<SimplePage<object>> {
  const [scoped, perPage] = pageable(plan, size);
  const page = pageNumber(perPage, number);
  const context = startLoad(plan);
  const node = rootNode(revise(scoped, { limit: perPage + 1, offset: (page - 1) * perPage }));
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
  const [scoped, perPage] = pageable(plan, size);
  const keys = sortKeysOf(scoped);
  const rest =
    cursor === undefined || cursor === null
      ? scoped
      : requiring(scoped, after(keys, decodeCursor(keys, cursor)));
  const context = startLoad(plan);
  const node = rootNode(revise(rest, { limit: perPage + 1 }));
  const rows = await fetchRows({ ...node, outputs: keys.map(({ operand }) => operand) }, context.route);
  const nextCursor = rows.length > perPage ? encodeCursor(keys, positionOf(keys, rows[perPage - 1])) : null;
  return { data: await finishLoad(node, rows.slice(0, perPage), context), nextCursor };
}

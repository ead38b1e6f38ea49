import { InvalidQueryError } from '../errors';
import { checkKeyed } from '../query/keys';
import { toCount } from '../query/limits';
import { bounded, isCut, type Plan, revise, withTieBreakers } from '../query/plan';
import { applyScopes } from '../query/scopes';
import type { CursorPage, Page, SimplePage } from '../query/types/results';
import { fetchRows } from '../relations/fetch-rows';
import { decodeCursor, encodeCursor } from './cursor';
import { after, positionOf, sortKeysOf } from './keyset';
import { finishRun, rootNode, startRun } from './read';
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
  const run = startRun(plan);
  const offset = (page - 1) * perPage;
  const total = (await summarizeScoped(
    revise(scoped, { lock: undefined }),
    'count',
    undefined,
    run.route,
  )) as number;
  const node = rootNode(revise(scoped, { limit: perPage, offset }));
  const data = offset < total ? await finishRun(node, await fetchRows(node, run.route), run) : [];
  return { data, total, page, perPage, lastPage: Math.max(1, Math.ceil(total / perPage)) };
}

export async function simplePaginate(
  plan: Plan,
  size: unknown,
  number: unknown,
): Promise<SimplePage<object>> {
  const [scoped, perPage] = pageable(plan, size);
  const page = pageNumber(perPage, number);
  const run = startRun(plan);
  const node = rootNode(revise(scoped, { limit: perPage + 1, offset: (page - 1) * perPage }));
  const rows = await fetchRows(node, run.route);
  return {
    data: await finishRun(node, rows.slice(0, perPage), run),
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
      : bounded(scoped, after(keys, decodeCursor(keys, cursor)));
  const run = startRun(plan);
  const node = rootNode(revise(rest, { limit: perPage + 1 }));
  const rows = await fetchRows({ ...node, outputs: keys.map(({ operand }) => operand) }, run.route);
  const nextCursor = rows.length > perPage ? encodeCursor(keys, positionOf(keys, rows[perPage - 1])) : null;
  return { data: await finishRun(node, rows.slice(0, perPage), run), nextCursor };
}

import { InvalidQueryError } from '../../errors';
import { describe } from '../../support/messages';

/** Groups, relation steps and subqueries inside one another. */
export const DEEPEST_NESTING = 32;
/** Within one statement. SQLite adds up the depths of all levels, and refuses at about twice this. */
const DEEPEST_SUBQUERY = 16;
export const LONGEST_CURSOR = 8192;
/** The types of the polymorphic relations along one path, multiplied together. */
const WIDEST_PATH = 1000;
const MOST_CONDITIONS = 100_000;
/** Of orders, and of counts. It is SQLite's own limit. */
const MOST_TERMS = 2000;
/** MariaDB recurses for each one, and runs out of stack at about twice this. */
const MOST_WILDCARDS = 1000;

export function checkConditionCount(count: number): number {
  if (count <= MOST_CONDITIONS) return count;
  throw new InvalidQueryError(
    `The query has more than ${MOST_CONDITIONS} conditions. Pass lists to whereIn or whereKey, or split the query.`,
  );
}

export function checkTermCount<Terms extends readonly unknown[]>(subject: string, terms: Terms): Terms {
  if (terms.length <= MOST_TERMS) return terms;
  throw new InvalidQueryError(`The query has more than ${MOST_TERMS} ${subject}. Use fewer.`);
}

export function checkWildcardCount(count: number): void {
  if (count <= MOST_WILDCARDS) return;
  throw new InvalidQueryError(
    `A pattern can have at most ${MOST_WILDCARDS} \`%\` wildcards. To search for text as it is, use whereContains.`,
  );
}

export function checkDepth(depth: number): number {
  if (depth <= DEEPEST_NESTING) return depth;
  throw new InvalidQueryError(
    `The query nests conditions or relations more than ${DEEPEST_NESTING} deep. Flatten it; if global scopes filter by each other, lift one inside the other.`,
  );
}

export function checkSubqueryDepth(depth: number): void {
  if (depth <= DEEPEST_SUBQUERY) return;
  throw new InvalidQueryError(
    `The query filters or counts through relations more than ${DEEPEST_SUBQUERY} deep. Shorten the path; if global scopes filter by each other, lift one inside the other.`,
  );
}

export function checkBreadth(breadth: number): number {
  if (breadth <= WIDEST_PATH) return breadth;
  throw new InvalidQueryError(
    `The path branches into more than ${WIDEST_PATH} combinations of polymorphic types. Shorten it, or load the rest with mapper.load.`,
  );
}

/** A count from code, or as the text that a URL brings. */
export function toCount(subject: string, value: unknown, min: number, max = Number.MAX_SAFE_INTEGER): number {
  const count = typeof value === 'string' && /^\d{1,16}$/.test(value) ? Number(value) : value;
  if (typeof count === 'number' && Number.isInteger(count) && count >= min && count <= max) return count;
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
  const given =
    typeof count === 'number' ? count : typeof count === 'string' ? 'other text' : describe(count);
  throw new InvalidQueryError(`${subject} must be a whole number ${range}, but got ${given}.`);
}

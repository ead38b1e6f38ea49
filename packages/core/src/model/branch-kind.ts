import type { Row } from '../adapter/session';
import type { Plan } from '../query/plan/plan';
import type { Found, LoadRequest } from '../relations/load-node';
import type { Column } from './column';
import type { Model } from './model';
import type { Branch, Link } from './relation';

/**
 * What a kind of relation does with its branches. The kinds are in `relations/kinds/`, and the code that loads,
 * queries or writes a relation asks this and never which kind it is.
 */
export interface BranchKind<Own extends Branch = Branch> {
  /** The owner's columns that a load reads. */
  ownerColumns(branch: Own): readonly Column[];
  /** Loads the branch for all of its parents at once. */
  load(branch: Own, request: LoadRequest): Promise<Found>;
  /** Is shown each parent that no branch of the relation applies to, and throws if its row is at fault. */
  checkUnmatched?(branch: Own, row: Row, positions: readonly number[]): void;
}

export interface LinkKind extends BranchKind<Link> {
  /** The query of one entity's relation. */
  query(link: Link, model: Model, owner: object): Plan;
}

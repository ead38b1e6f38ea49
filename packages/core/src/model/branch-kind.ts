import type { Row } from '../adapter/session';
import type { RelationState } from '../entities/relation-state';
import type { Removal } from '../persistence/entities/remove';
import type { ChangeSet } from '../persistence/graph/change-set';
import type { Edge } from '../persistence/graph/graph-paths';
import type { Holding } from '../persistence/graph/holding';
import type { RelationCall } from '../persistence/graph/relation-writes';
import type { WriteOperation } from '../persistence/write-operation';
import type { RelationWrites } from '../query/api/relation-query';
import type { Plan } from '../query/plan/plan';
import type { Fetched, Found, LoadRequest } from '../relations/load-node';
import type { Column } from './column';
import type { Model } from './model';
import type { Branch, FixedValue, Link } from './relation';

/**
 * What a kind of relation does with its branches. The kinds are in `relations/kinds/`, and the code that loads,
 * queries or writes a relation asks this and never which kind it is.
 */
export interface BranchKind<Own extends Branch = Branch> {
  /** The owner's columns that a load reads. */
  ownerColumns(branch: Own): readonly Column[];
  /** Fetches the branch for all of its parents at once. */
  load(branch: Own, request: LoadRequest): Fetched<Found>;
  /** Is shown each parent that no branch of the relation applies to, and throws if its row is at fault. */
  checkUnmatched?(branch: Own, row: Row, positions: readonly number[]): void;
}

export interface LinkKind extends BranchKind<Link> {
  /** The query of one entity's relation. */
  query(link: Link, model: Model, owner: object): Plan;
  /** The owner's row points at its target, so the target is stored before the owner and removed after it. */
  readonly targetsFirst: boolean;
  /** The default. */
  readonly saveStrategy: 'add' | 'replace';
  /** The rows that point at an owner through the link, and must follow when its key changes. */
  pointingAtOwner?(link: Link): PointingRows;
  /** Tells a change set what storing the owners' relation means. It writes nothing itself. */
  diff(edge: Edge, holdings: readonly Holding[], changes: ChangeSet): void;
  /** Whether storing the relation changes what the owner holds, which its version must then allow. */
  isEdited?(link: Link, state: RelationState): boolean;
  /** Removes what the owners' relation holds. */
  remove(
    edge: Edge,
    holdings: readonly Holding[],
    operation: WriteOperation,
    removal: Removal,
  ): Promise<void>;
  /** Those of the writes of `mapper.relation(…)` that the kind has. */
  readonly writes: {
    readonly [Method in keyof RelationWrites<object>]?: (
      call: RelationCall,
      ...args: unknown[]
    ) => Promise<unknown>;
  };
  /** The model in whose transaction those writes run. */
  writtenModel(link: Link): Model;
}

export interface PointingRows {
  readonly model: Model;
  readonly columns: readonly Column[];
  /** What they hold besides the key. */
  readonly fixed: readonly FixedValue[];
}

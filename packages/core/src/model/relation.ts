import type { Sql } from '../adapter/dialects/dialect';
import type { Row } from '../adapter/session';
import type { RelationDefinition } from '../definition/mapper-definition';
import type { Operand } from '../query/plan/plan';
import type { BranchKind, LinkKind } from './branch-kind';
import type { Column } from './column';
import type { Model } from './model';

/** A column with the entity value that it must hold. */
export type FixedValue = readonly [column: Column, value: unknown];

/** A discriminator of the owner, with the values for which a branch applies. */
export interface OwnerFilter {
  readonly column: Column;
  readonly values: readonly (string | number)[];
}

interface BranchBase {
  /** Stands for the branch in a cache key. */
  readonly id: number;
  readonly owner: Model;
  readonly definition: RelationDefinition;
  readonly many: boolean;
  readonly when: readonly OwnerFilter[];
}

export interface Pivot {
  readonly model: Model;
  /** Whether the user maps the table as an entity. */
  readonly through: boolean;
  /** Its columns that point at the owner, and at the target. */
  readonly ownerColumns: readonly Column[];
  readonly targetColumns: readonly Column[];
  readonly extra: readonly Column[];
  readonly fixed: readonly FixedValue[];
}

/** How the rows of one target hang from the owner's. Every relation that SQL can follow comes down to these. */
export interface Link extends BranchBase {
  readonly kind: LinkKind;
  /** The side whose columns point at the other, for schemas, diagrams and factories. */
  readonly holder: 'owner' | 'target' | 'pivot';
  readonly target: Model;
  readonly ownerColumns: readonly Column[];
  readonly targetColumns: readonly Column[];
  /** What equals the owner's columns in a statement on the target. Loads and subqueries both match by it. */
  readonly keyOperands: readonly Operand[];
  /** What the target's rows hold besides the key: the type, in a polymorphic relation. */
  readonly fixed: readonly FixedValue[];
  readonly pivot?: Pivot;
}

export interface CustomBranch extends BranchBase {
  readonly kind: BranchKind<CustomBranch>;
  readonly holder: 'custom';
  /** The subquery that counts an owner's rows, given the owner's columns. Absent if SQL cannot follow the relation. */
  readonly count: ((reference: (column: Column) => Sql) => Sql) | undefined;
  /** Absent when the rows do not become entities. */
  readonly target: Model | undefined;
}

export type Branch = Link | CustomBranch;

/** A relation has one branch, or one for each type that it may point at or that declares it. */
export interface Relation {
  readonly name: string;
  readonly owner: Model;
  readonly definition: RelationDefinition;
  readonly branches: readonly Branch[];
  /** Only some subclasses of the owner have it, so it is not even null on the others. */
  readonly partial?: boolean;
}

export function isLink(branch: Branch): branch is Link {
  return 'keyOperands' in branch;
}

/** The owner's columns that say which rows a branch holds. */
export function ownerColumnsOf(branch: Branch): readonly Column[] {
  return [...kindOf(branch).ownerColumns(branch), ...branch.when.map(({ column }) => column)];
}

export function kindOf(branch: Branch): BranchKind {
  return branch.kind;
}

export function appliesTo({ when }: Pick<Branch, 'when'>, row: Row, positions: readonly number[]): boolean {
  return when.every(({ column, values }) =>
    values.includes(column.decode(row[positions[column.index]] ?? null) as string),
  );
}

let nextId = 0;

export function nextBranchId(): number {
  return nextId++;
}

export function nameOf({ owner, definition }: Relation | Branch): string {
  return `${owner.name}.${definition.name}`;
}

/** The type that picks this branch of a polymorphic relation. */
export function typesOf(branch: Branch): readonly string[] {
  return branch.when[0]?.values.map(String) ?? [];
}

/** The branches of a subclass's relation, for a query of an ancestor: they apply to that subclass's rows alone. */
export function inheritedBranches({ owner, branches }: Relation): Branch[] {
  const filter = { column: owner.discriminator as Column, values: owner.discriminatorValues };
  return branches.map((branch) => ({ ...branch, id: nextBranchId(), when: [filter, ...branch.when] }));
}

export function holdsList(relation: Relation | Branch): boolean {
  return 'branches' in relation ? relation.branches.some(({ many }) => many) : relation.many;
}

/** Whether storing the relation removes what was taken out of it. */
export function removesOrphans(branch: Branch): boolean {
  return isLink(branch) && (branch.definition.saveStrategy ?? branch.kind.saveStrategy) === 'replace';
}

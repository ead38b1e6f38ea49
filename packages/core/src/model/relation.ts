import type { RelationDefinition } from '../definition/mapper-definition';
import type { CustomRelationOptions } from '../definition/relation-options';
import type { Column } from './column';
import type { Model } from './model';

/** A column with the entity value that it must hold. */
export type FixedValue = readonly [column: Column, value: unknown];

/** A discriminator of the owner, with the values for which a branch applies. */
export interface OwnerFilter {
  readonly column: Column;
  readonly values: readonly string[];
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
  /** The side whose columns point at the other. */
  readonly holder: 'owner' | 'target' | 'pivot';
  readonly target: Model;
  readonly ownerColumns: readonly Column[];
  readonly targetColumns: readonly Column[];
  /** What the target's rows hold besides the key: the type, in a polymorphic relation. */
  readonly fixed: readonly FixedValue[];
  readonly pivot?: Pivot;
}

export interface CustomBranch extends BranchBase {
  readonly holder: 'custom';
  readonly options: CustomRelationOptions;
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
  return branch.when[0]?.values ?? [];
}

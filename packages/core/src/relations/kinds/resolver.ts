import type { FullDefinition, RelationDefinition } from '../../definition/mapper-definition';
import type { KeyOption, Target } from '../../definition/relation-options';
import { DefinitionError } from '../../errors';
import type { ValueKind } from '../../fields/codec';
import { misfit } from '../../fields/create-codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { type Link, nextBranchId } from '../../model/relation';
import { rowOperand } from '../../query/plan/plan';
import { quote, suggest } from '../../support/messages';
import { toList } from '../../support/objects';

export interface ModelSource {
  /** Registers the target if this is the first that is heard of it. */
  modelFor(target: Target, subject: string): Model;
  pivotModel(definition: FullDefinition): Model;
}

export type Declared<Kind extends RelationDefinition['kind']> = RelationDefinition & { readonly kind: Kind };

const FAMILIES: Partial<Record<ValueKind, string>> = { bigint: 'integer', enum: 'text', uuid: 'text' };

/** What every kind of relation needs in order to turn its options into columns. */
export class Resolver {
  readonly subject: string;

  constructor(
    readonly owner: Model,
    readonly definition: RelationDefinition,
    readonly models: ModelSource,
  ) {
    this.subject = `${owner.name}.${definition.name}`;
  }

  refuse(problem: string): never {
    throw new DefinitionError(`${this.subject}: ${problem}`);
  }

  target(target: Target): Model {
    return this.models.modelFor(target, this.subject);
  }

  columns(model: Model, option: string, names: KeyOption): Column[] {
    if (toList(names).length === 0) this.refuse(`\`${option}\` names no field.`);
    return toList(names).map(
      (name) =>
        model.findColumn(name) ??
        this.refuse(
          `its ${option} ${quote(name)} is not a field of ${model.name}. Declare that field, or set \`${option}\`. ${suggest(name, Object.keys(model.definition.fields))}`,
        ),
    );
  }

  /** The columns that are pointed at: those named, or else the primary key. */
  referenced(model: Model, option: string, names: KeyOption | undefined): readonly Column[] {
    if (names !== undefined) return this.columns(model, option, names);
    if (model.primaryKey.length === 0) this.refuse(`${model.name} has no primary key. Set \`${option}\`.`);
    return model.primaryKey;
  }

  /** A value that the relation itself puts in a column. */
  checkFits({ field, owner, name }: Column, value: unknown): void {
    const problem = value === null && field.nullable ? undefined : misfit(field, value);
    if (problem) this.refuse(`${owner}.${name} cannot hold ${quote(value)}: ${problem}.`);
  }

  /** `loose` lets text point at anything, as a polymorphic key must. */
  checkPairs(foreign: readonly Column[], referenced: readonly Column[], loose = false): void {
    if (foreign.length !== referenced.length) {
      this.refuse(
        `its foreign key has ${foreign.length} field(s), but points at ${referenced.length}. List one for each.`,
      );
    }
    foreign.forEach((column, index) => {
      const other = referenced[index];
      const [family, otherFamily] = [column, other].map(({ kind }) => FAMILIES[kind] ?? kind);
      if (family === otherFamily || (family === 'text' && otherFamily === 'integer' && loose)) return;
      this.refuse(
        `${column.owner}.${column.name} (${column.kind}) cannot point at ${other.owner}.${other.name} (${other.kind}). Give them the same type.`,
      );
    });
  }

  link(
    parts: Pick<Link, 'kind' | 'holder' | 'many' | 'target' | 'ownerColumns' | 'targetColumns'> &
      Partial<Link>,
  ): Link {
    const { owner, definition } = this;
    const keyOperands = parts.targetColumns.map(rowOperand);
    return {
      id: nextBranchId(),
      owner,
      definition,
      when: [],
      keyOperands,
      fixed: [],
      pivot: undefined,
      ...parts,
    };
  }
}

import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Link } from '../../model/relation';
import type { Catalog } from '../../registry/catalog';
import type { ReferentialAction } from '../model/table';
import type { KeyActions } from './wanted';

/** Columns of `holder` that point at another table's rows. */
export interface RelationKey {
  readonly holder: Model;
  /** What a look-up filters by: the key, after the type if the relation is polymorphic. */
  readonly indexed: readonly Column[];
  readonly reference?: {
    readonly columns: readonly Column[];
    readonly target: Model;
    readonly targetColumns: readonly Column[];
    readonly stated: KeyActions;
    readonly usualOnDelete: ReferentialAction;
  };
}

export function relationKeys(catalog: Catalog): RelationKey[] {
  return linksOf(catalog).flatMap(keysOf);
}

export function linksOf(catalog: Catalog): Link[] {
  const relations = new Set(catalog.models.flatMap((model) => [...model.relations.values()]));
  return [...relations]
    .filter(({ definition }) => definition.kind !== 'inherit')
    .flatMap(({ branches }) => branches)
    .flatMap((branch) => (branch.holder === 'custom' ? [] : [branch]));
}

function keysOf(link: Link): RelationKey[] {
  const { owner, target, ownerColumns, targetColumns, pivot, definition } = link;
  if (pivot) {
    const side = (columns: readonly Column[], to: Model, key: readonly Column[]): RelationKey => ({
      holder: pivot.model,
      indexed: columns,
      reference: pivot.through
        ? undefined
        : {
            columns,
            target: to,
            targetColumns: key,
            stated: actionsOf(definition),
            usualOnDelete: 'cascade',
          },
    });
    return [side(pivot.ownerColumns, owner, ownerColumns), side(pivot.targetColumns, target, targetColumns)];
  }
  if (link.holder === 'target') {
    return [{ holder: target, indexed: [...link.fixed.map(([column]) => column), ...targetColumns] }];
  }
  if (definition.kind !== 'belongsTo') {
    return [{ holder: owner, indexed: [...link.when.map(({ column }) => column), ...ownerColumns] }];
  }
  const reference = {
    columns: ownerColumns,
    target,
    targetColumns,
    stated: actionsOf(definition),
    usualOnDelete: 'no action' as const,
  };
  return [{ holder: owner, indexed: ownerColumns, reference: isShared(link) ? undefined : reference }];
}

function actionsOf(definition: Link['definition']): KeyActions {
  const { onDelete, onUpdate } = definition as KeyActions;
  return { ...(onDelete && { onDelete }), ...(onUpdate && { onUpdate }) };
}

/** Another subclass keeps something else in the same column, which a foreign key would refuse. */
function isShared({ owner, ownerColumns, target }: Link): boolean {
  const names = ownerColumns.map(({ column }) => column);
  const pointsAtTarget = (member: Model): boolean =>
    [...member.relations.values()].some(
      ({ definition, branches: [branch] }) =>
        definition.kind === 'belongsTo' &&
        branch.holder === 'owner' &&
        branch.target.root === target.root &&
        branch.ownerColumns.every(({ column }) => names.includes(column)),
    );
  return owner.root.family.some(
    (member) =>
      member.columns.some((column) => names.includes(column.column) && !ownerColumns.includes(column)) &&
      !pointsAtTarget(member),
  );
}

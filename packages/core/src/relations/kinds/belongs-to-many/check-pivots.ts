import { isDeepStrictEqual } from 'node:util';
import type { Model } from '../../../model/model';
import { type Link, nameOf, type Pivot } from '../../../model/relation';
import { quote } from '../../../support/messages';
import { groupBy } from '../../../support/objects';
import { warn } from '../../../support/warn';
import type { Declared } from '../resolver';

type PivotLink = Link & { readonly pivot: Pivot; readonly definition: Declared<'belongsToMany'> };

/** Two relations that default to one pivot hold the same entities, which is rarely what their names mean. */
export function warnOfSharedPivots(models: readonly Model[]): void {
  const links = models.flatMap((model) =>
    [...model.relations.values()]
      .filter(({ owner, definition }) => owner === model && definition.kind === 'belongsToMany')
      .flatMap(({ branches }) => branches as readonly PivotLink[]),
  );
  const withoutEntity = links.filter(({ pivot }) => !pivot.through);
  for (const group of groupBy(withoutEntity, tableAndDirection).values()) {
    group.forEach((second, index) => {
      const first = group.slice(0, index).find((other) => areMixedUp(other, second));
      if (!first) return;
      warn(
        'HOLLOWAY_SHARED_PIVOT',
        `${nameOf(first)} and ${nameOf(second)} both use the pivot table ${quote(first.pivot.model.table.name)}, so each loads the links of the other. Give one of them another \`table\`. If they are meant to share it, name that \`table\` on both.`,
      );
    });
  }
}

function tableAndDirection({ pivot: { model, ownerColumns, targetColumns } }: PivotLink): string {
  const columns = [...ownerColumns, ...targetColumns].map(({ column }) => column);
  return JSON.stringify([model.connection.name, model.table.schema, model.table.name, columns]);
}

function areMixedUp(a: PivotLink, b: PivotLink): boolean {
  const [first, second] = [a.definition, b.definition];
  return (
    (first.table === undefined || second.table === undefined) &&
    a.target === b.target &&
    (a.owner.lineage.includes(b.owner) || b.owner.lineage.includes(a.owner)) &&
    first.constraints === second.constraints &&
    isDeepStrictEqual({ ...first.pivotConstraints }, { ...second.pivotConstraints })
  );
}

import { assignRelation } from '../../../entities/relation-state';
import type { LinkKind } from '../../../model/branch-kind';
import { appliesTo, type Link, nameOf } from '../../../model/relation';
import { applyPointer, linkTo, pointerTo } from '../../../persistence/entities/foreign-keys';
import type { Holding } from '../../../persistence/graph/holding';
import { targetReference } from '../../../persistence/graph/references';
import type { RelationCall } from '../../../persistence/graph/relation-writes';
import { removeGraph, withRows } from '../../../persistence/graph/remove-graph';
import { writeChanges } from '../../../persistence/graph/write-changes';
import { quote } from '../../../support/messages';
import { loadLink } from '../../load-link';
import { currentRow } from '../../owner-rows';
import { planOfNothing, planOfOwner } from '../../relation-plan';

/** The owner points at its target. */
export const belongsTo: LinkKind = {
  ownerColumns: (link) => link.ownerColumns,
  load: loadLink,
  query(link, model, owner) {
    const row = currentRow(model, owner, link.ownerColumns);
    const unset = link.ownerColumns.some(({ index }) => row[index] === undefined || row[index] === null);
    return unset ? planOfNothing(link, model, owner) : planOfOwner(link, model, owner);
  },
  targetsFirst: true,
  saveStrategy: 'add',
  diff({ link, below }, holdings, changes) {
    for (const target of targetsOf(link, holdings, 'added')) changes.arrivals.push([target, link]);
    changes.addGraph(below, targetsOf(link, holdings, 'current'));
  },
  remove: ({ link, below }, holdings, operation, removal) =>
    removeGraph(operation, below, withRows(link, targetsOf(link, holdings, 'current')), removal),
  writes: { associate, dissociate: (call) => associate(call, null) },
  writtenModel: (link) => link.owner,
};

/** The owner also holds its target's type, which is the last of each branch's filters. */
export const morphTo: LinkKind = {
  ...belongsTo,
  // A type that the map lacks would otherwise load as null, as if the row pointed at nothing.
  checkUnmatched(link, row, positions) {
    const { column } = link.when[link.when.length - 1];
    const type = row[positions[column.index]];
    if (type === null || !appliesTo({ when: link.when.slice(0, -1) }, row, positions)) return;
    throw column.unreadable(
      `${nameOf(link)} has no class for the type ${quote(type)}; add it to the relation's map`,
    );
  },
};

/** The entities that the owners point at through this link, of the several that a morph-to has. */
function targetsOf(link: Link, holdings: readonly Holding[], part: 'current' | 'added'): object[] {
  const targets = holdings.flatMap(({ relation, state }) =>
    state[part].filter((target) => linkTo(relation, target).target === link.target),
  );
  return [...new Set(targets)];
}

async function associate(
  { operation, model, owner, relation }: RelationCall,
  related: unknown,
): Promise<void> {
  const pointer = pointerTo(relation, related);
  applyPointer(operation, model, owner, pointer, true);
  assignRelation(operation, model, owner, relation, related);
  await writeChanges(operation, (changes) => {
    if (related) changes.references.push(...targetReference(pointer.link, [related]));
    changes.store(model, [owner]);
  });
}

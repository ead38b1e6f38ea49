import type { LinkKind } from '../../../model/branch-kind';
import { appliesTo, nameOf } from '../../../model/relation';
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

import type { LinkKind } from '../../../model/branch-kind';
import type { Pivot } from '../../../model/relation';
import { loadLink } from '../../load-link';
import { planOfOwner } from '../../relation-plan';
import { diffLinks, hasLinkEdits, removeLinks } from './diff';
import { loadLinked } from './load';
import { LINK_WRITES } from './writes';

/** Many-to-many: the rows of a pivot table point at both sides. */
export const belongsToMany: LinkKind = {
  ownerColumns: (link) => link.ownerColumns,
  load: (link, request) => loadLink(link, request, loadLinked),
  query: planOfOwner,
  targetsFirst: false,
  saveStrategy: 'replace',
  pointingAtOwner(link) {
    const { model, ownerColumns } = link.pivot as Pivot;
    return { model, columns: ownerColumns, fixed: [] };
  },
  isEdited: hasLinkEdits,
  diff: diffLinks,
  remove: removeLinks,
  writes: LINK_WRITES,
  writtenModel: (link) => (link.pivot as Pivot).model,
};

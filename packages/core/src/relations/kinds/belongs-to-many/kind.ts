import type { LinkKind } from '../../../model/branch-kind';
import { loadLink } from '../../load-link';
import { planOfOwner } from '../../relation-plan';
import { loadLinked } from './load';

/** Many-to-many: the rows of a pivot table point at both sides. */
export const belongsToMany: LinkKind = {
  ownerColumns: (link) => link.ownerColumns,
  load: (link, request) => loadLink(link, request, loadLinked),
  query: planOfOwner,
};

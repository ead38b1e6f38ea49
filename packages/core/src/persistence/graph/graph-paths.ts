import { InvalidQueryError } from '../../errors';
import type { Model } from '../../model/model';
import { type Link, nameOf } from '../../model/relation';
import { addLoad } from '../../query/loads/loads';
import { blankPlan, type Plan } from '../../query/plan/plan';
import { linksOf } from '../../relations/relation-plan';
import { describe, quote } from '../../support/messages';
import { toList } from '../../support/objects';

/** A link that a graph write follows, with the plan whose `loads` say where it goes next. */
export interface Edge {
  readonly link: Link;
  readonly below: Plan;
}

/** The `with` option of a write, checked as the paths of a read are. */
export function graphOf(model: Model, paths: unknown): Plan {
  const graph = toList(paths).reduce<Plan>((plan, path) => {
    if (typeof path === 'string' && !path.includes(':')) return addLoad(plan, path, undefined);
    throw new InvalidQueryError(
      `The \`with\` of a write takes paths of relations, such as 'posts.comments', but got ${typeof path === 'string' ? quote(path) : describe(path)}.`,
    );
  }, blankPlan(model));
  checkGraph(graph);
  return graph;
}

export function edgesOf({ loads }: Plan): Edge[] {
  return loads.flatMap(({ subqueries }) =>
    subqueries.map(({ branch, plan }) => ({ link: branch as Link, below: plan as Plan })),
  );
}

function checkGraph(graph: Plan): void {
  for (const { relation } of graph.loads) linksOf(relation);
  for (const { link, below } of edgesOf(graph)) {
    if (
      [link.target, link.pivot?.model].some((model) => model && model.connection !== graph.model.connection)
    ) {
      throw new InvalidQueryError(
        `${nameOf(link)} crosses to another connection, so one transaction cannot write both sides. Write each through its own mapper.`,
      );
    }
    checkGraph(below);
  }
}

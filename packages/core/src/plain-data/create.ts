import { isCollection } from '../entities/access/collections';
import { successorOf } from '../entities/hydration/successor';
import { followWrite, relationState } from '../entities/relation-state';
import type { Journal } from '../entities/tracking/journal';
import { trackerOf } from '../entities/tracking/tracker';
import type { ScopeOptions } from '../entity-mapper';
import { InvalidQueryError } from '../errors';
import type { Model } from '../model/model';
import { isLink } from '../model/relation';
import { linkTo } from '../persistence/entities/foreign-keys';
import { graphOf } from '../persistence/graph/graph-paths';
import { writeChanges } from '../persistence/graph/write-changes';
import { checkWritable, runWrite } from '../persistence/write-operation';
import { store, withSuccessors } from '../persistence/writes';
import type { MakeOptions } from '../query/api/plain-data';
import { checkOptions } from '../support/check-options';
import { groupBy } from '../support/objects';
import { Maker } from './make';

export type CreateOptions = MakeOptions & ScopeOptions;

export function createOptions(method: string, options: unknown = {}): CreateOptions {
  checkOptions(method, options, ['allow', 'withoutGlobalScopes'], InvalidQueryError);
  return options as CreateOptions;
}

export async function create(model: Model, data: unknown, options: unknown): Promise<unknown> {
  const settings = createOptions('create', options);
  checkWritable(model);
  const maker = new Maker(settings);
  const many = isCollection(model, data);
  const entities = Array.from(many ? data : [data], (one) => maker.entity(model, one));
  const fresh = new Set<object>();
  const paths = new Set<string>();
  findNew(model, entities, '', fresh, paths);

  const { withoutGlobalScopes = false } = settings;
  const created = await withSuccessors(model, entities, async () => {
    if (paths.size === 0) return store(model, 'insert', entities, { withoutGlobalScopes });
    const graph = graphOf(model, [...paths]);
    await runWrite(model, 'ambient', withoutGlobalScopes, async (operation) => {
      await writeChanges(operation, (changes) => changes.addNewGraph(graph, entities, fresh));
      for (const entity of entities) showSuccessors(operation, model, entity, fresh);
    });
  });
  return many ? created : created[0];
}

/** Gathers the new entities below these, and the paths of the relations that hold any entity. */
function findNew(
  model: Model,
  entities: readonly object[],
  prefix: string,
  fresh: Set<object>,
  paths: Set<string>,
): void {
  if (model.relations.size === 0 && prefix === '') return;
  const unseen = entities.filter((entity) => !fresh.has(entity) && !trackerOf(model).get(entity));
  for (const entity of unseen) fresh.add(entity);
  for (const relation of model.relations.values()) {
    if (!relation.branches.every(isLink)) continue;
    const related = unseen.flatMap((entity) => {
      const member = model.modelOf(entity);
      return relationState(member, entity, member.relation(relation.name))?.current ?? [];
    });
    for (const [link, own] of groupBy(related, (entity) => linkTo(relation, entity))) {
      // Pointing at a row that exists takes no write of it.
      if (link.kind.targetsFirst && own.every((entity) => trackerOf(link.target).get(entity))) continue;
      paths.add(prefix + relation.name);
      findNew(link.target, own, `${prefix}${relation.name}.`, fresh, paths);
    }
  }
}

/** Puts instances that have their keys in place of the immutable entities below this one. */
function showSuccessors(journal: Journal, given: Model, entity: object, unvisited: Set<object>): void {
  if (!unvisited.delete(entity)) return;
  const model = given.modelOf(entity);
  for (const relation of model.relations.values()) {
    const current = relation.branches.every(isLink)
      ? relationState(model, entity, relation)?.current
      : undefined;
    const successors = new Map<object, object>();
    for (const related of current?.filter((one) => unvisited.has(one)) ?? []) {
      const member = linkTo(relation, related).target.modelOf(related);
      showSuccessors(journal, member, related, unvisited);
      const successor = successorOf(journal, member, related);
      if (successor !== related) successors.set(related, successor);
    }
    if (successors.size > 0)
      followWrite(journal, model, entity, relation, (list) => list.map((one) => successors.get(one) ?? one));
  }
}

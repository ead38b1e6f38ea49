import { trackerOf } from '../../entities/tracking/tracker';
import { InvalidValueError } from '../../errors';
import type { Model } from '../../model/model';
import { type Link, nameOf } from '../../model/relation';
import type { Plan } from '../../query/plan/plan';
import { sameItems } from '../../support/list-edits';
import { CREATE, STORE } from '../entities/dispatch';
import { rowIdentity } from '../entities/pending-row';
import type { StoreMode } from '../entities/store';
import { checkWritable, type WriteOperation } from '../write-operation';
import { type Edge, edgesOf } from './graph-paths';
import { type Holding, holdingOf } from './holding';
import type { Reference } from './references';

/** A child's key must come to point at an owner, or with `null` at none. */
export interface Claim {
  readonly link: Link;
  readonly owner: object | null;
  /** A direct request, which overrules the caller's edit of the key. */
  readonly forced: boolean;
}

/** Entities of one mapper that are stored together. */
export interface Batch {
  readonly model: Model;
  readonly mode: StoreMode;
  /** Its listeners may yet change relations that the graph goes on to. */
  readonly branches: boolean;
}

/** Children that were taken out of their owners' lists. Unless they have moved, they are removed. */
export interface Orphans {
  readonly link: Link;
  readonly holdings: readonly Holding[];
}

/** Writes of a kind's own, such as a pivot's rows. It runs once the batches before it are stored. */
export interface Task {
  run(operation: WriteOperation): Promise<unknown>;
}

export type Stage = Batch | Orphans | Task;

/** What a write has done so far. It outlives a change set, which is collected again if listeners change the graph. */
export class Progress {
  readonly stored = new Set<object>();
  /** Stored without a key that had to wait for its target. */
  readonly unfinished = new Set<object>();
  readonly removed = new Set<object>();
  /** The holdings whose own rows, such as links, are written. */
  readonly written = new Set<Holding>();
  /** Each relation is read once, so that what is recorded as stored is what was written. */
  readonly holdings = new Map<object, Map<Link, Holding>>();
}

/** All that one call will write, collected before any of it is written. The kinds of relation fill it. */
export class ChangeSet {
  /** In the order in which events fire, unless an entity has to wait for a key. */
  readonly stages: Stage[] = [];
  /** Each entity is stored once, in this batch. */
  readonly batches = new Map<object, Batch>();
  readonly claims = new Map<object, Claim[]>();
  /** The entities that were added to a relation, with its link. */
  readonly arrivals: (readonly [entity: object, link: Link])[] = [];
  /** The relations to record as stored, once all is written. */
  readonly holdings = new Set<Holding>();
  /** Rows that the call names without having loaded them. */
  readonly references: Reference[] = [];
  readonly #tasks = new Map<string, Task>();
  /** Set in a graph that only inserts: tells its new entities from those that it links to. */
  #isNew: ((model: Model, entity: object) => boolean) | undefined;

  constructor(readonly progress = new Progress()) {}

  /** A graph whose untracked entities are inserted without a look-up. Tracked ones are only linked, and lead no further. */
  addNewGraph(graph: Plan, entities: readonly object[], fresh: ReadonlySet<object>): void {
    this.#isNew = (model, entity) => fresh.has(entity) || !trackerOf(model).get(entity);
    this.addGraph(graph, entities);
  }

  /** Entities with the relations that `graph` names: first what they point at, then themselves, then what points at them. */
  addGraph(graph: Plan, entities: readonly object[]): void {
    if (entities.length === 0) return;
    const edges = edgesOf(graph);
    const [before, after] = [true, false].map((first) =>
      edges.filter(({ link }) => link.kind.targetsFirst === first),
    );
    for (const entity of entities) graph.model.modelOf(entity);
    const isNew = this.#isNew;
    const owners = isNew ? entities.filter((entity) => isNew(graph.model, entity)) : entities;
    const stored = isNew
      ? entities.filter((entity) => isNew(graph.model, entity) || this.claims.has(entity))
      : entities;
    for (const edge of before) this.#addEdge(edge, owners);
    if (stored.length > 0) this.store(graph.model, stored, isNew ? CREATE : STORE, after.length > 0);
    for (const edge of after) this.#addEdge(edge, owners);
  }

  store(model: Model, entities: readonly object[], mode: StoreMode = STORE, branches = false): void {
    checkWritable(model);
    const batch = { model, mode, branches };
    this.stages.push(batch);
    for (const entity of entities) {
      model.modelOf(entity);
      if (!this.batches.has(entity)) this.batches.set(entity, batch);
    }
  }

  /** The child goes with the next batch that has it, even if the graph has reached it before. */
  point(child: object, claim: Claim): void {
    const { link, owner } = claim;
    const claims = this.claims.get(child) ?? [];
    const rival = claims.find((other) => sharesKey(other.link, link));
    if (
      owner &&
      rival?.owner &&
      (link.owner.root !== rival.link.owner.root ||
        rowIdentity(link.owner, owner) !== rowIdentity(rival.link.owner, rival.owner))
    ) {
      throw new InvalidValueError(
        `One ${link.target.name} was added to ${nameOf(rival.link)} of one owner and to ${nameOf(link)} of another, and its key can point at only one. Take it out of one of them.`,
      );
    }
    this.claims.set(child, [...claims, claim]);
    if (owner) this.batches.delete(child);
  }

  /** The one task of that name, which moves to the end of what has been collected so far. */
  task<Own extends Task>(name: string, create: () => Own): Own {
    const known = this.#tasks.get(name) as Own | undefined;
    if (known) this.stages.splice(this.stages.indexOf(known), 1);
    const task = known ?? create();
    this.#tasks.set(name, task);
    this.stages.push(task);
    return task;
  }

  #addEdge(edge: Edge, owners: readonly object[]): void {
    const { link } = edge;
    const holdings = [...new Set(owners)].flatMap((owner) => this.#holding(link, owner) ?? []);
    for (const holding of holdings) {
      // A store of the owner records the relations that its own key follows.
      if (!link.kind.targetsFirst) this.holdings.add(holding);
    }
    link.kind.diff(edge, holdings, this);
  }

  #holding(link: Link, owner: object): Holding | undefined {
    const known = this.progress.holdings.get(owner) ?? new Map<Link, Holding>();
    const holding = known.get(link) ?? holdingOf(link, owner);
    if (holding) this.progress.holdings.set(owner, known.set(link, holding));
    return holding;
  }
}

/** Whether two lists are told by the same columns of their children, so that a row can be in only one owner's. */
export function sharesKey(a: Link, b: Link): boolean {
  const indexes = ({ targetColumns }: Link): number[] =>
    targetColumns.map(({ index }) => index).sort((x, y) => x - y);
  return a.target.root === b.target.root && sameItems(indexes(a), indexes(b));
}

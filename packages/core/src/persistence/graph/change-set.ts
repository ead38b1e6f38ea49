import type { Snapshot } from '../../entities/tracking/snapshot';
import { trackerOf } from '../../entities/tracking/tracker';
import { InvalidValueError } from '../../errors';
import type { Model } from '../../model/model';
import { type Link, nameOf } from '../../model/relation';
import type { Plan } from '../../query/plan/plan';
import { keyFor } from '../../relations/relation-plan';
import { sameItems } from '../../support/list-edits';
import { CREATE, STORE } from '../entities/dispatch';
import { lacksKey } from '../entities/foreign-keys';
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
}

/** Children that were taken out of their owners' lists. Unless they have moved, they are removed. */
export interface Orphans {
  readonly link: Link;
  readonly holdings: readonly Holding[];
}

/** Writes of a kind's own, such as a pivot's rows. It runs once the batches before it are stored. */
export interface Task {
  /** The entities that its rows point at. It also waits for these, if a later batch has them. */
  pointsAt?(): readonly object[];
  run(operation: WriteOperation): Promise<unknown>;
}

/** Where the writes of one relation of the graph begin. Until then, listeners may change what it holds. */
export interface Opening {
  readonly opens: Link;
  readonly owners: readonly object[];
}

export type Stage = Opening | Batch | Orphans | Task;

/** What each owner's relation held when it was read; `undefined` if it was not loaded. */
type Readings = Map<Link, Map<object, Holding | undefined>>;

function readingsOf(readings: Readings, link: Link): Map<object, Holding | undefined> {
  let own = readings.get(link);
  if (!own) readings.set(link, (own = new Map<object, Holding | undefined>()));
  return own;
}

/** What a write has done so far. It outlives a change set, which is collected again if listeners change the graph. */
export class Progress {
  /** Each with the row that it had before, if it was tracked. */
  readonly stored = new Map<object, Snapshot | undefined>();
  /** Stored without a key that had to wait for its target. */
  readonly unfinished = new Set<object>();
  readonly removed = new Set<object>();
  /** The owners whose version has been checked. */
  readonly checked = new Set<object>();
  /** The holdings whose own rows, such as links, are written. */
  readonly written = new Set<Holding>();
  /** A relation whose writes have begun is not read again, so that what is recorded as stored is what was written. */
  readonly opened: Readings = new Map();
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
  readonly #readings: Readings = new Map();
  readonly #tasks = new Map<string, Task>();
  /** Set in a graph that only inserts: tells its new entities from those that it links to. */
  #isNew: ((model: Model, entity: object) => boolean) | undefined;

  constructor(readonly progress = new Progress()) {}

  /** A graph whose untracked entities are inserted without a look-up. Tracked ones are only linked, and lead no further. */
  addNewGraph(graph: Plan, entities: readonly object[], fresh: ReadonlySet<object>): void {
    const { stored } = this.progress;
    this.#isNew = (model, entity) =>
      fresh.has(entity) || !(stored.has(entity) ? stored.get(entity) : trackerOf(model).get(entity));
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
    if (stored.length > 0) this.store(graph.model, stored, isNew ? CREATE : STORE);
    for (const edge of after) this.#addEdge(edge, owners);
  }

  store(model: Model, entities: readonly object[], mode: StoreMode = STORE): void {
    checkWritable(model);
    const batch = { model, mode };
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
    if (owner && rival?.owner && !isSameOwner(link, owner, rival.link, rival.owner)) {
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

  /** Keeps what a relation holds from here on. False if an owner is still to be stored, as its listeners may change that. */
  open({ opens: link, owners }: Opening): boolean {
    const { stored, opened } = this.progress;
    const [read, kept] = [readingsOf(this.#readings, link), readingsOf(opened, link)];
    const ready = link.kind.targetsFirst ? owners : owners.filter((owner) => stored.has(owner));
    for (const owner of ready) kept.set(owner, read.get(owner));
    return ready.length === owners.length;
  }

  #addEdge(edge: Edge, entities: readonly object[]): void {
    const { link } = edge;
    const owners = [...new Set(entities)];
    const holdings = owners.flatMap((owner) => this.#holding(link, owner) ?? []);
    this.stages.push({ opens: link, owners });
    for (const holding of holdings) {
      // A store of the owner records the relations that its own key follows.
      if (!link.kind.targetsFirst) this.holdings.add(holding);
    }
    link.kind.diff(edge, holdings, this);
  }

  #holding(link: Link, owner: object): Holding | undefined {
    const { stored, opened } = this.progress;
    const [read, kept] = [readingsOf(this.#readings, link), readingsOf(opened, link)];
    if (!read.has(owner))
      read.set(owner, kept.has(owner) ? kept.get(owner) : holdingOf(link, owner, stored.get(owner)));
    return read.get(owner);
  }
}

/** Whether a child would get the same key from both. Several rows may share a `localKey` that is not unique. */
function isSameOwner(link: Link, owner: object, otherLink: Link, other: object): boolean {
  if (link.owner.root !== otherLink.owner.root) return false;
  if (rowIdentity(link.owner, owner) === rowIdentity(otherLink.owner, other)) return true;
  const [key, otherKey] = [owner, other].map((entity) =>
    link !== otherLink || lacksKey(link.owner, entity, link.ownerColumns)
      ? undefined
      : keyFor(link.owner, entity, link.ownerColumns, link.targetColumns),
  );
  return key !== undefined && otherKey !== undefined && sameItems(key, otherKey);
}

/** Whether two relations use the same foreign key, so that a child can be in the list of only one owner. */
export function sharesKey(a: Link, b: Link): boolean {
  const indexes = ({ targetColumns }: Link): number[] =>
    targetColumns.map(({ index }) => index).sort((x, y) => x - y);
  return a.target.root === b.target.root && sameItems(indexes(a), indexes(b));
}

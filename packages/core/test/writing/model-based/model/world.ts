import type { Pattern } from '../patterns';
import { type Kind, PARENTS_OF, KINDS, type Relation, type Variant } from '../schema';
import { type Row, sameValue, Twin, without } from './twin';

/** `links` holds each link's level. */
export type Tables = Record<Kind, Map<number, Row>> & { links: Map<string, number> };

export const linkKey = (folderId: number, tagId: number) => `${folderId}-${tagId}`;

export function linkBetween({ owner }: Relation, ownerId: number, targetId: number): string {
  return owner === 'folder' ? linkKey(ownerId, targetId) : linkKey(targetId, ownerId);
}

/** The docs do not say what this step does, so it is left out of the history. */
export class Unspecified {
  constructor(readonly reason: string) {}
}

/** The call must throw this error and change nothing. */
export class Refused {
  constructor(readonly error: string) {}
}

export function unspecifiedIf(condition: unknown, reason: string): void {
  if (condition) throw new Unspecified(reason);
}

interface Change {
  undo(): void;
  /** An entity that a transaction loaded stays in the identity map after a rollback. */
  readonly outlivesRollback?: boolean;
  readonly tracked?: Twin;
  readonly wrote?: { readonly twin: Twin; readonly name: string; readonly value: unknown };
}

/** The tables and the entities, with a log of what the ORM did to them, so that it can be taken back. */
export class World {
  tenant = 1;
  /** How many transactions and savepoints are open. */
  depth = 0;
  /** In a retry: the values to which the failed attempt's edits go back, once their row is read again. */
  readonly failedEdits = new Map<Twin, Row>();
  /** The entities whose rows the open transaction has read. */
  readonly readInTransaction = new Map<Twin, true>();
  /** In a retry: the entities that an attempt edited before it read their rows. */
  readonly editedUnread = new Set<Twin>();
  /** The key that the database gave a new row. */
  keyFor: (kind: Kind, label: number) => number = () => 0;
  /** Whether the entity itself holds all its values, so that the mapper keeps none beside it. */
  holdsItsValues: (twin: Twin) => boolean = () => true;
  readonly #log: Change[] = [];

  constructor(
    readonly tables: Tables,
    readonly variant: Variant,
    readonly pattern: Pattern,
    readonly identityMap: Map<string, Twin> | undefined,
  ) {}

  isSoft(kind: Kind): boolean {
    return this.variant.softDeletes.includes(kind);
  }

  replaces({ name }: Relation): boolean {
    return !this.variant.adding.includes(name);
  }

  rowOf({ kind, id }: { kind: Kind; id?: number }): Row | undefined {
    return this.tables[kind].get(id!);
  }

  isVisible(row: Row | undefined, unscoped = false): row is Row {
    return row !== undefined && (unscoped || (row.tenant === this.tenant && !row.deletedAt));
  }

  /** The ORM gives an entity a value. A rollback takes that back, unless the caller has put another there since. */
  set(twin: Twin, name: string, value: unknown): void {
    const before = twin.values[name];
    if (before === value) return;
    twin.values[name] = value;
    const undo = () => twin.values[name] === value && (twin.values[name] = before);
    this.#log.push({ undo, wrote: { twin, name, value } });
  }

  setAll(twin: Twin, values: Row): void {
    for (const name in values) this.set(twin, name, values[name]);
  }

  /** What an open transaction has given this property. */
  writtenTo(twin: Twin, name: string): unknown[] {
    return this.#log.flatMap(({ wrote }) =>
      wrote?.twin === twin && wrote.name === name ? [wrote.value] : [],
    );
  }

  /** Whether a rollback could not tell this edit from the ORM's own. */
  hasWritten(twin: Twin, name: string, value: unknown): boolean {
    return this.writtenTo(twin, name).some((written) => sameValue(written, value));
  }

  /** Whether an open transaction has written or read the entity again. */
  hasTracked(twin: Twin): boolean {
    return this.#log.some(({ tracked }) => tracked === twin);
  }

  /** An entity that is untracked has no record of its relations either. */
  track(twin: Twin, stored: Row | undefined): void {
    const before = { stored: twin.stored, ...(!(stored && twin.stored) && { loaded: twin.loaded }) };
    Object.assign(twin, { stored, loaded: stored ? twin.loaded : {} });
    this.#log.push({ undo: () => Object.assign(twin, before), tracked: twin });
  }

  /** A relation gets what was read. A rollback takes that back, unless the caller has edited it since. */
  setLoaded(twin: Twin, name: string, value: unknown, { loaded } = { loaded: value }): void {
    const put = (held: unknown, known: unknown) => {
      twin.values[name] = held;
      if (twin.stored) twin.loaded = { ...twin.loaded, [name]: known };
    };
    const [before, loadedBefore] = [twin.values[name], twin.loaded[name]];
    put(value, loaded);
    const undo = () => sameValue(twin.values[name], value) && put(before, loadedBefore);
    this.#log.push({ undo, wrote: { twin, name, value } });
  }

  /** A write changes what a relation holds. A rollback takes back that change alone. */
  setHeld(twin: Twin, { name, many }: Relation, value: any): void {
    if (!many) return this.set(twin, name, value);
    const revert = reverting(twin.values[name], value);
    twin.values[name] = value;
    this.#log.push({
      undo: () => (twin.values[name] = revert(twin.values[name])),
      wrote: { twin, name, value },
    });
  }

  /** Records what a relation holds in the database. */
  remember(twin: Twin, { name, many }: Relation, value: any): void {
    if (!twin.stored) return;
    const before = twin.loaded[name];
    if (!many && before === value) return;
    const revert = many && before ? reverting(before, value) : () => before;
    twin.loaded = { ...twin.loaded, [name]: value };
    const undo = () => (twin.loaded = { ...twin.loaded, [name]: revert(twin.loaded[name]) });
    this.#log.push({ undo, tracked: twin });
  }

  /** Runs once a rollback has taken back all that followed the mark. */
  onRollbackTo(mark: number, undo: () => void): void {
    this.#log.splice(mark, 0, { undo });
  }

  known(kind: Kind, id: number | undefined): Twin | undefined {
    return this.identityMap?.get(`${kind} ${id}`);
  }

  setKnown(kind: Kind, id: number, twin: Twin | undefined, outlivesRollback = false): void {
    if (this.identityMap) this.put(this.identityMap, `${kind} ${id}`, twin, outlivesRollback);
  }

  put<Key, Value>(map: Map<Key, Value>, key: Key, value: Value | undefined, outlivesRollback = false): void {
    const assign = (next: Value | undefined) => (next === undefined ? map.delete(key) : map.set(key, next));
    const before = map.get(key);
    assign(value);
    this.#log.push({ undo: () => assign(before), outlivesRollback });
  }

  updateRow(kind: Kind, id: number, values: Row): void {
    this.put(this.tables[kind], id, { ...this.tables[kind].get(id), ...values });
  }

  /** Deletes a row, and does what the foreign keys that point at it say. */
  deleteRow(kind: Kind, id: number): void {
    if (!this.tables[kind].has(id)) return;
    this.put(this.tables[kind], id, undefined);
    for (const link of [...this.tables.links.keys()]) {
      const [folder, tag] = link.split('-').map(Number);
      if (id === { folder, tag }[kind as string]) this.put(this.tables.links, link, undefined);
    }
    for (const { owner, key, targets } of KINDS.flatMap((other) => PARENTS_OF[other])) {
      if (!key.onDelete || targets[0] !== kind) continue;
      for (const row of [...this.tables[owner].values()].filter((other) => other[key.id] === id)) {
        if (key.onDelete === 'cascade') this.deleteRow(owner, row.id);
        else if (this.tables[owner].has(row.id)) this.updateRow(owner, row.id, { [key.id]: null });
      }
    }
  }

  mark(): number {
    return this.#log.length;
  }

  rollBackTo(mark: number): void {
    for (const change of this.#log.splice(mark).reverse()) if (!change.outlivesRollback) change.undo();
  }

  /** Takes back a step that was only tried. */
  discardTo(mark: number): void {
    for (const change of this.#log.splice(mark).reverse()) change.undo();
  }

  commit(): void {
    this.#log.length = 0;
    this.readInTransaction.clear();
  }

  /** An entity as a query makes it. */
  twinOf(kind: Kind, row: Row, relations: Row): Twin {
    return Object.assign(new Twin(kind, { ...row, ...relations }), { stored: row, loaded: relations });
  }
}

function reverting(before: Twin[], after: Twin[]): (list: Twin[] | undefined) => Twin[] | undefined {
  const [added, removed] = [without(after, before), without(before, after)];
  return (list) => list && [...new Set([...without(list, added), ...removed])];
}

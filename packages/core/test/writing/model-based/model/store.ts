// The rules of "Storing a graph" in docs/relation-writes.md.
import {
  fieldsOfKey,
  type ForeignKey,
  type KeyedRelation,
  PARENTS_OF,
  type Relation,
  relationOf,
} from '../schema';
import { edgesOf } from './paths';
import { removeTracked } from './remove';
import { checkTree, lookUp, writeRow } from './rows';
import { pointerTo, pointsAt, type Row, type Twin, valueFor, without } from './twin';
import { linkBetween, Refused, unspecifiedIf, type World } from './world';

/** One owner's loaded relation, and how it differs from what was loaded. */
interface Holding {
  readonly owner: Twin;
  readonly relation: Relation;
  readonly added: Twin[];
  readonly takenOut: Twin[];
}

/** One call of `store`. The order of its statements is the ORM's affair, so what depends on it is unspecified. */
export class Store {
  readonly #reached = new Set<Twin>();
  readonly #holdings: Holding[] = [];
  readonly #written = new Map<Twin, Row>();
  readonly #released: [Twin, ForeignKey][] = [];
  readonly #inserted: Twin[] = [];
  readonly #pointed: [child: Twin, target: Twin | null][] = [];

  constructor(
    private readonly world: World,
    private readonly roots: readonly Twin[],
    private readonly unscoped = false,
  ) {}

  run(paths: readonly string[]): void {
    const { world } = this;
    for (const root of this.roots) this.#collect(root, paths);
    this.#checkCopies();
    this.#checkCycles();
    this.#checkReusedKeys();
    const orphans = this.#orphans();
    for (const [child, key] of this.#released) world.setAll(child, pointerTo(key, null));
    for (const twin of this.#reached) this.#write(twin);
    for (const [twin, written] of this.#written) this.#checkForeignKeys(twin, written);
    checkTree(world);
    this.#writeLinks();
    this.#removeOrphans(orphans);
    for (const { owner, relation } of this.#holdings) {
      if (relation.shape === 'parent') continue;
      // Left in another list, an orphan would be inserted again by the next store.
      const kept = without(owner.held(relation), orphans);
      world.remember(owner, relation, valueFor(relation, kept));
      if (kept.length < owner.held(relation).length) world.setHeld(owner, relation, valueFor(relation, kept));
    }
  }

  #collect(twin: Twin, paths: readonly string[]): void {
    this.#reached.add(twin);
    for (const [relation, below] of edgesOf(twin.kind, paths)) {
      if (twin.values[relation.name] === undefined) continue;
      const [now, before] = [twin.held(relation), twin.heldBefore(relation)];
      if (!this.#holdings.some((other) => other.owner === twin && other.relation === relation)) {
        const added = now.filter((member) => !before.includes(member));
        const takenOut = before.filter((member) => !now.some((other) => other.isSameRow(member)));
        this.#holdings.push({ owner: twin, relation, added, takenOut });
      }
      for (const member of now) this.#collect(member, below);
    }
  }

  #copiesOf(twin: Twin): Twin[] {
    return [...this.#reached].filter((other) => other !== twin && other.isSameRow(twin));
  }

  #checkCopies(): void {
    for (const twin of this.#reached)
      unspecifiedIf(
        !twin.stored && this.#copiesOf(twin).length > 0,
        'an untracked entity beside a copy of it',
      );
  }

  /** After a rollback, SQLite hands out the same keys again. */
  #checkReusedKeys(): void {
    const reached = [...this.#reached];
    const parents = reached.flatMap((twin) =>
      PARENTS_OF[twin.kind].flatMap((relation) => twin.held(relation)),
    );
    const takenOut = this.#holdings.flatMap((holding) => holding.takenOut);
    const vanished = [...reached, ...parents, ...takenOut].filter(
      (twin) => twin.stored && !this.world.rowOf(twin),
    );
    unspecifiedIf(
      vanished.some(({ kind }) => reached.some((twin) => twin.kind === kind && twin.id === undefined)),
      'a key that may happen to be the one generated',
    );
  }

  #checkCycles(): void {
    const parent = relationOf('folder', 'parent');
    const newParentsOf = (twin: Twin) => [
      ...(twin.hasEdited(parent) ? twin.held(parent) : []),
      ...this.#takers(twin).map(({ owner }) => owner),
    ];
    for (const folder of [...this.#reached].filter(({ kind }) => kind === 'folder')) {
      const above = new Set(newParentsOf(folder));
      for (const twin of above) for (const next of newParentsOf(twin)) above.add(next);
      unspecifiedIf(above.has(folder), 'a cycle of parents');
    }
  }

  /** The lists of this call that have taken a row in. */
  #takers(child: Twin): (Holding & { relation: KeyedRelation })[] {
    return this.#holdings.filter(
      ({ relation, added }) => relation.shape === 'children' && added.some((other) => other.isSameRow(child)),
    ) as (Holding & { relation: KeyedRelation })[];
  }

  /** The children that were loaded, then taken out, and have not moved. */
  #orphans(): Twin[] {
    return this.#holdings.flatMap(({ owner, relation, takenOut }) => {
      if (relation.shape !== 'children' || !this.world.replaces(relation)) return [];
      return takenOut.filter((child) => child.stored && !this.#hasMoved(child, owner, relation));
    });
  }

  #hasMoved(child: Twin, owner: Twin, { key }: KeyedRelation): boolean {
    if (
      this.#takers(child).some(({ relation }) => relation.key === key) ||
      !pointsAt(child.values, key, owner)
    )
      return true;
    const inverse = PARENTS_OF[child.kind].find((relation) => relation.key === key)!;
    if (child.hasEdited(inverse)) {
      const [parent] = child.held(inverse);
      unspecifiedIf(
        !parent || parent.isSameRow(owner),
        'whether a child that was given no other parent has moved',
      );
      return true;
    }
    const row = this.world.rowOf(child);
    unspecifiedIf(row && !pointsAt(row, key, owner), 'taking out a child that someone else has moved');
    unspecifiedIf(this.#copiesOf(child).length > 0, 'storing and removing copies of one row');
    const arrivals = this.#holdings.filter(({ added }) => added.includes(child));
    if (arrivals.length === 0) {
      unspecifiedIf(
        this.#reached.has(child) && this.#holdings.some((holding) => holding.owner === child),
        'storing the relations of an entity that is removed',
      );
      return false;
    }
    // It has moved to a relation with another key, and so leaves this one.
    this.#released.push([child, key]);
    return true;
  }

  #write(twin: Twin): void {
    if (this.#written.has(twin)) return;

    const { world } = this;
    for (const relation of PARENTS_OF[twin.kind]) {
      this.#followList(twin, relation);
      this.#followParent(twin, relation);
    }
    lookUp(world, twin, this.unscoped);
    if (!twin.stored) this.#inserted.push(twin);
    const written = writeRow(world, twin);
    for (const copy of this.#copiesOf(twin)) {
      const other = this.#written.get(copy) ?? {};
      unspecifiedIf(
        Object.keys(written).some((field) => field in other),
        'two copies that write one column',
      );
    }
    this.#written.set(twin, written);
    for (const relation of PARENTS_OF[twin.kind]) this.#settleParent(twin, relation, written);
  }

  /** A child that was put into a list points at the list's owner. */
  #followList(child: Twin, inverse: KeyedRelation): void {
    const { key } = inverse;
    const takers = this.#takers(child).filter(({ relation }) => relation.key === key);
    const holders = takers.filter(({ added }) => added.includes(child));
    if (holders.some(({ owner }) => !owner.isSameRow(holders[0].owner)))
      throw new Refused('InvalidValueError');
    unspecifiedIf(takers.length > 1, 'copies of one child or owner in two additions');
    if (!takers[0]?.added.includes(child)) return;
    const { owner, relation } = takers[0];
    if (owner.id === undefined) this.#write(owner);
    unspecifiedIf(
      child.hasEdited(inverse) && child.values[inverse.name] !== owner,
      'a child whose list and belongs-to disagree',
    );
    unspecifiedIf(
      !pointsAt(child.values, key, owner) &&
        owner.heldBefore(relation).some((other) => other.isSameRow(child)),
      'a copy that takes the place of a child, and points elsewhere',
    );
    this.#point(child, key, owner, child.stored !== undefined);
  }

  /** Of a belongs-to and its key, the one that changed decides. */
  #followParent(twin: Twin, relation: KeyedRelation): void {
    if (!twin.hasEdited(relation)) return;
    const parent: Twin | null = twin.values[relation.name];
    if (!parent && twin.loaded[relation.name] === undefined) {
      // On a new entity, null is only how the property starts out.
      if (twin.values[relation.key.id] == null) return;
      unspecifiedIf(!twin.stored, 'a null beside a key on an untracked entity');
    }
    if (parent && parent.id === undefined) {
      if (!this.#reached.has(parent)) throw new Refused('InvalidValueError');
      const named = this.#holdings.some((other) => other.owner === twin && other.relation === relation);
      unspecifiedIf(!named && !this.roots.includes(parent), 'a new parent that only another path reaches');
      this.#write(parent);
    }
    this.#point(twin, relation.key, parent, true);
  }

  #point(twin: Twin, key: ForeignKey, target: Twin | null, refusesConflict: boolean): void {
    this.#pointed.push([twin, target]);
    for (const [field, value] of Object.entries(pointerTo(key, target))) {
      const own = twin.values[field];
      const chosen = twin.stored ? twin.editedFields().includes(field) : own != null;
      if (refusesConflict && chosen && own !== value) {
        unspecifiedIf(
          own !== null && this.#inserted.includes(target!),
          'a key that may happen to be the one generated',
        );
        throw new Refused('InvalidValueError');
      }
      this.world.set(twin, field, value);
    }
  }

  /** A belongs-to that its written key has left behind is unloaded. */
  #settleParent(twin: Twin, relation: KeyedRelation, written: Row): void {
    const { name, key } = relation;
    if (twin.values[name] === undefined) return;
    const moved = fieldsOfKey(key).some((field) => field in written);
    if (moved && !pointsAt(twin.values, key, twin.values[name])) this.world.setLoaded(twin, name, undefined);
    else this.world.remember(twin, relation, twin.values[name]);
  }

  /** Only a relation tells the ORM which row to insert first. */
  #checkForeignKeys(twin: Twin, written: Row): void {
    for (const { key, targets } of PARENTS_OF[twin.kind]) {
      const id = written[key.id];
      if (!key.onDelete || id == null) continue;
      if (!this.world.rowOf({ kind: targets[0], id })) throw new Refused('ForeignKeyViolationError');
      const inserted = this.#inserted.find((other) => other.kind === targets[0] && other.id === id);
      unspecifiedIf(
        inserted && !this.#pointed.some(([child, target]) => child === twin && target === inserted),
        'a bare key of a row that the same call inserts',
      );
    }
  }

  #writeLinks(): void {
    const { world } = this;
    const wanted = new Map<string, boolean>();
    for (const { owner, relation, added, takenOut } of this.#holdings) {
      if (relation.shape !== 'links') continue;
      const before = owner.heldBefore(relation);
      const made = added.filter((target) => !before.some((other) => other.isSameRow(target)));
      for (const target of [...made, ...(world.replaces(relation) ? takenOut : [])]) {
        const [link, linked] = [linkBetween(relation, owner.id!, target.id!), made.includes(target)];
        unspecifiedIf(wanted.get(link) === !linked, 'a link that one side makes and the other removes');
        if (linked && (!world.rowOf(owner) || !world.rowOf(target)))
          throw new Refused('ForeignKeyViolationError');
        wanted.set(link, linked);
      }
    }
    const { links } = world.tables;
    for (const [link, linked] of wanted) world.put(links, link, linked ? (links.get(link) ?? 1) : undefined);
  }

  /** Whatever moved has left by now, so a delete does not cascade to it. */
  #removeOrphans(orphans: readonly Twin[]): void {
    const { world } = this;
    const rowsOf = () => without([...this.#reached], orphans).map((twin) => world.rowOf(twin));
    const before = rowsOf();
    const distinct = [...new Set(orphans)];
    for (const orphan of distinct) {
      unspecifiedIf(
        distinct.some((other) => other !== orphan && other.isSameRow(orphan)),
        'removing one row twice in a call',
      );
      unspecifiedIf(
        world.isSoft(orphan.kind) && !world.rowOf(orphan),
        'what an entity holds once its vanished row is trashed',
      );
    }
    // Marks come first, as a delete may cascade to a row that is to be marked.
    for (const soft of [true, false])
      for (const orphan of distinct) if (world.isSoft(orphan.kind) === soft) removeTracked(world, orphan);
    unspecifiedIf(
      rowsOf().some((row, index) => row !== before[index]),
      'a delete that cascades to a stored row',
    );
  }
}

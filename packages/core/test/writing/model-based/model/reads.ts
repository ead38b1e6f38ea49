// The rules of docs/relations.md and docs/contexts.md.
import { FIELDS_OF, fieldsOfKey, type Kind, type Relation, RELATIONS_OF } from '../schema';
import { edgesOf } from './paths';
import { kindPointedAt, pointsAt, type Row, type Twin, valueFor, without } from './twin';
import { linkBetween, Refused, unspecifiedIf, type World } from './world';

/** The rows that a relation of this row holds. A has-one holds the one with the lowest key. */
export function relatedRows(world: World, relation: Relation, owner: Row, unscoped = false): [Kind, Row][] {
  const kind = relation.shape === 'parent' ? kindPointedAt(owner, relation) : relation.targets[0];
  const belongs = (row: Row) => {
    if (relation.shape === 'links') return world.tables.links.has(linkBetween(relation, owner.id, row.id));
    if (relation.shape === 'parent') return row.id === owner[relation.key.id];
    return pointsAt(row, relation.key, { kind: relation.owner, id: owner.id });
  };
  const rows = [...world.tables[kind].values()].filter(
    (row) => belongs(row) && world.isVisible(row, unscoped),
  );
  return rows
    .sort((a, b) => a.id - b.id)
    .slice(0, relation.many ? undefined : 1)
    .map((row) => [kind, row]);
}

/** One query with its tree of relations. */
export class Read {
  readonly #made = new Set<Twin>();

  constructor(
    private readonly world: World,
    private readonly unscopedBelow = false,
  ) {}

  /** A row is one instance at each place in the tree. Children are built before their parents. */
  entities(kind: Kind, rows: readonly Row[], paths: readonly string[]): Twin[] {
    const relations = this.relationsOf(kind, rows, paths);
    return rows.map((row, index) => this.#entity(kind, row, relations[index]));
  }

  relationsOf(kind: Kind, rows: readonly Row[], paths: readonly string[]): Row[] {
    const relations = rows.map((): Row => ({}));
    for (const [relation, below] of edgesOf(kind, paths)) {
      const found = rows.map((row) => relatedRows(this.world, relation, row, this.unscopedBelow));
      unspecifiedIf(
        this.world.identityMap &&
          relation.shape === 'children' &&
          !relation.many &&
          rows.some(
            (row) => relatedRows(this.world, { ...relation, many: true }, row, this.unscopedBelow).length > 1,
          ),
        'whether a has-one refreshes the known rows that it passes over',
      );
      const twins = new Map<Row, Twin>();
      for (const target of relation.targets) {
        const distinct = [...new Set(found.flat().flatMap(([of, row]) => (of === target ? [row] : [])))];
        this.entities(target, distinct, below).forEach((twin, index) => twins.set(distinct[index], twin));
      }
      found.forEach((own, index) => {
        relations[index][relation.name] = valueFor(
          relation,
          own.map(([, row]) => twins.get(row)!),
        );
      });
    }
    return relations;
  }

  #entity(kind: Kind, row: Row, relations: Row): Twin {
    const { world } = this;
    const known = world.known(kind, row.id);
    if (!known?.stored) {
      const twin = world.twinOf(kind, row, relations);
      world.setKnown(kind, row.id, twin, true);
      this.#made.add(twin);
      world.put(world.readInTransaction, twin, true, true);
      return twin;
    }
    const asked = RELATIONS_OF[kind].filter(({ name }) => name in relations);
    unspecifiedIf(
      world.depth > 0 && this.#made.has(known) && asked.length > 0,
      'whether a rollback unloads a relation of a row that one query met twice',
    );
    dropFailedEdits(world, known);
    world.put(world.readInTransaction, known, true, true);
    const edited = known.editedFields();
    const following = FIELDS_OF[kind].filter((field) => !edited.includes(field));
    for (const field of following) world.set(known, field, row[field]);
    unspecifiedIf(
      !world.pattern.takesFields &&
        (!world.holdsItsValues(known) || (world.pattern.frozen && asked.length > 0)),
      'which instance stands for a known row that its entity cannot follow',
    );
    world.track(known, row);
    for (const relation of asked) mergeLoaded(world, known, relation, relations[relation.name]);
    return known;
  }
}

/** A relation that is read again gets the fresh rows, and its pending edits stay. */
function mergeLoaded(world: World, twin: Twin, relation: Relation, fresh: any): void {
  const { name, many } = relation;
  if (!twin.hasEdited(relation)) return world.setLoaded(twin, name, fresh);
  const [now, before] = [twin.held(relation), twin.heldBefore(relation)];
  unspecifiedIf(
    relation.shape !== 'parent' &&
      without(now, before).some(
        (member) => member.id !== undefined && (!member.stored || member.stored.deletedAt),
      ),
    'reading a relation again that was given a removed entity',
  );
  unspecifiedIf(now.length + before.length === 0 && !many, 'a null over an unloaded relation');
  if (!many) return world.setLoaded(twin, name, twin.values[name], { loaded: fresh ?? twin.loaded[name] });
  const takenOut = world.replaces(relation) ? without(before, now) : [];
  const merged = [...new Set([...without(fresh, takenOut), ...without(now, before)])];
  unspecifiedIf(
    merged.some((member) => merged.some((other) => other !== member && other.isSameRow(member))),
    'a list that would hold a row twice',
  );
  world.setLoaded(twin, name, merged, { loaded: [...new Set([...fresh, ...takenOut])] });
}

/** In a retry, reading a row again drops the failed attempt's edits and keeps earlier ones. */
function dropFailedEdits(world: World, twin: Twin): void {
  const earlier = world.failedEdits.get(twin);
  if (!earlier) return;
  unspecifiedIf(
    world.editedUnread.has(twin) || world.hasTracked(twin),
    'which edits a retry drops from an entity that it used before reading it',
  );
  unspecifiedIf(world.depth > 1, "whether a savepoint's rollback brings back a failed attempt's edits");
  for (const name in earlier) {
    if (FIELDS_OF[twin.kind].includes(name)) world.set(twin, name, earlier[name]);
    else
      world.setLoaded(twin, name, earlier[name], {
        loaded: earlier[name] === undefined ? undefined : twin.loaded[name],
      });
  }
  world.put(world.failedEdits, twin, undefined);
}

export function find(
  world: World,
  kind: Kind,
  id: number,
  paths: readonly string[],
  unscoped: boolean,
): Twin[] {
  const row = world.rowOf({ kind, id });
  return world.isVisible(row, unscoped) ? new Read(world).entities(kind, [row], paths) : [];
}

/** `load` replaces what was loaded before, and follows the keys that the entity holds now. */
export function load(world: World, twin: Twin, paths: readonly string[], unscoped: boolean): void {
  unspecifiedIf(!twin.stored, 'what an untracked entity remembers of a load');
  const owner = {
    ...twin.stored,
    ...Object.fromEntries(twin.editedFields().map((name) => [name, twin.values[name]])),
  };
  const [relations] = new Read(world, unscoped).relationsOf(twin.kind, [owner], paths);
  for (const name in relations) world.setLoaded(twin, name, relations[name]);
}

/** `refresh` drops pending edits. A loaded relation stays, unless its key has moved. */
export function refresh(world: World, twin: Twin, unscoped: boolean): void {
  unspecifiedIf(!twin.stored, 'what refreshing an untracked entity does to its relations');
  const row = world.rowOf(twin);
  if (!world.isVisible(row, unscoped)) throw new Refused('EntityNotFoundError');
  for (const relation of RELATIONS_OF[twin.kind]) {
    const { name } = relation;
    if (twin.values[name] === undefined) continue;
    const added = without(twin.held(relation), twin.heldBefore(relation));
    unspecifiedIf(
      added.some((member) => agreesWithRows(relation, row, member)),
      'refreshing an edit that the rows already agree with',
    );
    const moved =
      relation.shape === 'parent' &&
      fieldsOfKey(relation.key).some((field) => row[field] !== twin.stored![field]);
    if (moved) world.setLoaded(twin, name, undefined);
    else if (twin.hasEdited(relation)) {
      unspecifiedIf(
        added.length === 0 && twin.loaded[name] === undefined,
        'refreshing an empty relation that was never loaded',
      );
      world.setLoaded(twin, name, twin.loaded[name]);
    }
  }
  world.setAll(twin, row);
  world.track(twin, row);
}

function agreesWithRows(relation: Relation, owner: Row, member: Twin): boolean {
  if (relation.shape === 'links' || !member.stored) return false;
  if (relation.shape === 'parent') return pointsAt(owner, relation.key, member);
  return pointsAt(member.stored, relation.key, { kind: relation.owner, id: owner.id });
}

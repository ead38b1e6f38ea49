import type { Dice } from './dice';
import { compareTables, Instances, Mismatch, modelValue } from './instances';
import type { Mapping } from './mapping';
import { listOf, type Row, Twin } from './model/twin';
import { Refused, type Tables, unspecifiedIf, World } from './model/world';
import { fieldsOfKey, type Kind, PARENTS_OF, RELATIONS_OF } from './schema';
import { FIRST_NEW_LABEL, firstTables, readTables } from './tables';

/** One call of the ORM, and what the model makes of it. */
export interface Call<Expected> {
  readonly text: string;
  readonly model: () => Expected;
  readonly real: () => PromiseLike<unknown>;
  /** The tables are not compared after it. */
  readonly onlyReads?: boolean;
  /** Compares what the call returned. */
  readonly returns?: (actual: any, expected: Expected) => void;
}

/** Thrown by a call that the test itself made fail. */
export class Interrupted extends Error {}

const REFUSALS = [
  'InvalidValueError',
  'StaleEntityError',
  'EntityNotFoundError',
  'UniqueViolationError',
  'ForeignKeyViolationError',
];

/** The application's side of one history. Whatever it does, it does to the real entities and to the model. */
export class Caller {
  readonly world: World;
  readonly instances: Instances;
  readonly trace: string[] = [];
  /** The entities that the application has a variable for, the latest first. */
  hand: Twin[] = [];
  /** What was edited since this was last cleared. */
  readonly edits: [Twin, string][] = [];
  #nextLabel = FIRST_NEW_LABEL;
  #markOfCall = 0;

  constructor(
    readonly mapping: Mapping,
    identityMap: boolean,
  ) {
    this.world = new World(
      firstTables(),
      mapping.variant,
      mapping.pattern,
      identityMap ? new Map() : undefined,
    );
    this.instances = new Instances(mapping);
    this.world.holdsItsValues = (twin) => this.instances.holdsItsValues(twin);
    mapping.request.tenant = this.world.tenant;
  }

  log(text: string): void {
    this.trace.push('  '.repeat(this.world.depth) + text);
  }

  take(twin: Twin): void {
    this.hand = [twin, ...this.hand.filter((other) => other !== twin)];
  }

  /** Most often the latest, so that steps build on each other. */
  pickRoot(dice: Dice): Twin {
    return dice.pick(dice.oneIn(4) ? this.hand : this.hand.slice(0, 1));
  }

  /** A root and all that it leads to. */
  pickGraph(dice: Dice): Twin[] {
    const graph = new Set([this.pickRoot(dice)]);
    for (const twin of graph)
      for (const relation of RELATIONS_OF[twin.kind])
        for (const member of twin.held(relation)) graph.add(member);
    return [...graph];
  }

  create(kind: Kind, relations: Row = {}): Twin {
    const twin = new Twin(kind, { label: this.#nextLabel++, points: 0, ...relations });
    this.instances.create(twin);
    this.log(
      `${twin} = new ${kind}({ ${Object.entries(relations)
        .map(([name, value]) => `${name}: ${shown(value)}`)
        .join(', ')} })`,
    );
    return twin;
  }

  /** Gives the twin that each edited one has become, which is a copy where entities are frozen. */
  edit(twin: Twin, name: string, value: any, inPlace = false): (twin: Twin) => Twin {
    const { world, instances } = this;
    const { get, set, list } = this.mapping.kits[twin.kind];
    if (!set) return this.#editCopy(twin, name, value);
    const entity = instances.real(twin);
    const isRelation = RELATIONS_OF[twin.kind].some((relation) => relation.name === name);
    unspecifiedIf(
      world.hasWritten(twin, name, value),
      "an edit that a rollback cannot tell from the ORM's own",
    );
    unspecifiedIf(
      !isRelation && modelValue(get(entity, name)) === value,
      'an edit that changes nothing in the entity',
    );

    const splices = inPlace && Array.isArray(twin.values[name]);
    if (splices) list!(entity, name).splice(0, Infinity, ...instances.real(value));
    else set(entity, name, instances.real(value));
    twin.values[name] = value;
    this.edits.push([twin, name]);
    if (!world.readInTransaction.has(twin)) world.editedUnread.add(twin);
    this.log(`${twin}.${name} = ${shown(value)}${splices ? ' (in place)' : ''}`);
    return (same) => same;
  }

  /** Copies a frozen entity, and each entity in hand that leads to it. */
  #editCopy(edited: Twin, name: string, value: unknown): (twin: Twin) => Twin {
    const copies = new Map<Twin, Twin>();
    const visit = (twin: Twin): Twin => {
      if (copies.has(twin)) return copies.get(twin)!;
      copies.set(twin, twin);
      const changes: Row = twin === edited ? { ...contradictedBy(twin, name), [name]: value } : {};
      for (const { name: held } of RELATIONS_OF[twin.kind]) {
        const members = held in changes ? [] : listOf(twin.values[held]);
        if (members.every((member) => visit(member) === member)) continue;
        changes[held] = Array.isArray(twin.values[held]) ? members.map(visit) : visit(members[0]);
      }
      if (Object.keys(changes).length === 0) return twin;
      const copy = new Twin(twin.kind, { ...twin.values, ...changes });
      this.instances.create(copy);
      copies.set(twin, copy);
      return copy;
    };
    this.hand = this.hand.map(visit);
    visit(edited);
    this.log(`${edited} = ${edited}.with({ ${name}: ${shown(value)} }), and so each entity that leads to it`);
    return (twin) => copies.get(twin) ?? twin;
  }

  /** What `save`, `load` and `refresh` return: the entity, or a new one if it could not take all its values. */
  carryOnWith(returned: object, twin: Twin, wasStored = false): void {
    const isNew = !this.mapping.pattern.takesFields && returned !== this.instances.real(twin);
    const next = isNew
      ? Object.assign(new Twin(twin.kind, { ...twin.values }), { stored: twin.stored, loaded: twin.loaded })
      : twin;
    this.instances.expectInstance(returned, next, () => 'The result');
    this.hand = this.hand.map((other) => (other === twin ? next : other));
    if (!isNew) return;
    this.log(`${twin} = the new instance`);
    const { world } = this;
    if (world.known(twin.kind, twin.id) === twin) world.setKnown(twin.kind, twin.id!, next);
    if (wasStored) world.onRollbackTo(this.#markOfCall, () => next.follow(twin));
  }

  /** Tries the call on the model, makes it, and then applies it to the model with the keys that the database chose. */
  async call<Expected>({ text, model, real, onlyReads, returns }: Call<Expected>): Promise<void> {
    const { world } = this;
    const refusal = this.#tryOut(model);
    this.log(refusal ? `${text} // throws ${refusal.error}` : text);
    let outcome: { value: unknown } | { error: any };
    try {
      // On PostgreSQL a failed statement would end the transaction.
      outcome = {
        value: await (refusal && world.depth > 0 ? this.mapping.orm.transaction(async () => real()) : real()),
      };
    } catch (error) {
      outcome = { error };
    }
    if ('error' in outcome) {
      // Where a call has two faults, either may be the one that is reported.
      if (outcome.error instanceof Interrupted) this.log('// a listener stopped it');
      else if (!refusal || !REFUSALS.includes(outcome.error.name)) throw outcome.error;
      return this.compare();
    }
    if (refusal) throw new Mismatch(`The call succeeded, and should throw ${refusal.error}.`);

    const tables = onlyReads ? world.tables : await readTables(this.mapping.orm);
    world.keyFor = (kind, label) => {
      const row = [...tables[kind].values()].find(
        (other) => other.label === label && !world.tables[kind].has(other.id),
      );
      if (!row) throw new Mismatch(`${kind}${label} was not inserted.`);
      return row.id;
    };
    this.#markOfCall = world.mark();
    const expected = this.#apply(model);
    returns?.(outcome.value, expected);
    if (world.depth === 0) world.commit();
    await this.compare(tables);
  }

  async compare(tables?: Tables): Promise<void> {
    compareTables(tables ?? (await readTables(this.mapping.orm)), this.world.tables);
    this.instances.compareAll();
  }

  /** The call has been made, so it can no longer be left out. */
  #apply<Expected>(model: () => Expected): Expected {
    try {
      return model();
    } catch (thrown) {
      if (thrown instanceof Error) throw thrown;
      throw new Mismatch(`The model changed its mind once it had the keys: ${JSON.stringify(thrown)}.`);
    }
  }

  #tryOut(model: () => unknown): Refused | undefined {
    const { world } = this;
    const mark = world.mark();
    let key = 1e9;
    world.keyFor = () => key++;
    try {
      model();
      return undefined;
    } catch (thrown) {
      if (thrown instanceof Refused) return thrown;
      throw thrown;
    } finally {
      world.discardTo(mark);
    }
  }
}

/** A copy with another parent leaves out the old key, and one with another key leaves out the old parent. */
function contradictedBy({ kind }: Twin, name: string): Row {
  const stale = PARENTS_OF[kind].flatMap((relation) =>
    relation.name === name ? fieldsOfKey(relation.key) : relation.key.id === name ? [relation.name] : [],
  );
  return Object.fromEntries(stale.map((other) => [other, undefined]));
}

export function shown(value: unknown): string {
  return Array.isArray(value) ? `[${value.join(', ')}]` : String(value);
}

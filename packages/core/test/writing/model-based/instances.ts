import { START } from '../support';
import type { Mapping } from './mapping';
import { listOf, type Row, type Twin } from './model/twin';
import type { Tables } from './model/world';
import { FIELDS_OF, KINDS, PARENTS_OF, type Relation, RELATIONS_OF } from './schema';

export class Mismatch extends Error {}

function check(what: () => string, actual: unknown, expected: unknown): void {
  if (actual !== expected)
    throw new Mismatch(`${what()} is ${String(actual)}, and should be ${String(expected)}.`);
}

const shown = (row: unknown) => JSON.stringify(row) ?? 'absent';

export function compareTables(actual: Tables, expected: Tables): void {
  for (const table of [...KINDS, 'links'] as const) {
    const [found, wanted] = [actual[table], expected[table]] as Map<unknown, any>[];
    for (const key of new Set([...found.keys(), ...wanted.keys()])) {
      const [a, b] = [found.get(key), wanted.get(key)];
      const alike =
        a === b || (table !== 'links' && a && b && FIELDS_OF[table].every((name) => a[name] === b[name]));
      if (!alike)
        throw new Mismatch(`In the database, ${table} ${key} is ${shown(a)}, and should be ${shown(b)}.`);
    }
  }
}

/** Pairs each real entity with its twin in the model, and compares the two. */
export class Instances {
  readonly #entities = new Map<Twin, object>();
  readonly #twins = new Map<object, Twin>();

  constructor(private readonly mapping: Mapping) {}

  get twins(): Twin[] {
    return [...this.#entities.keys()];
  }

  /** A value of the model as the ORM takes it. */
  real(value: any): any {
    return Array.isArray(value) ? value.map((item) => this.real(item)) : (this.#entities.get(value) ?? value);
  }

  /** Makes the real entity of a twin that the caller has built. */
  create(twin: Twin): void {
    const values: Row = {};
    for (const [name, value] of Object.entries(twin.values))
      if (value !== undefined) values[name] = value === true ? START : this.real(value);
    this.#pair(twin, this.mapping.kits[twin.kind].create(values));
  }

  /** The entity must be this twin's own instance. A new one must hold everything itself. */
  expectInstance(entity: any, twin: Twin, where: () => string): void {
    const paired = this.#entities.get(twin);
    if (paired === entity) return;
    if (paired || this.#twins.has(entity)) throw new Mismatch(`${where()} is the wrong instance of ${twin}.`);
    this.#pair(twin, entity);
    this.#compare(twin, entity, true);
  }

  /** Without an order, the database chooses that of a list. */
  expectMembers(actual: any, expected: Twin | Twin[] | null | undefined, where: () => string): void {
    const entities: any[] = listOf(actual);
    const twins = listOf(expected);
    const same =
      entities.length === twins.length &&
      entities.every((entity, at) => this.#twins.get(entity) === twins[at]);
    if (
      same &&
      Array.isArray(actual) === Array.isArray(expected) &&
      (twins.length > 0 || Array.isArray(actual) || actual === expected)
    )
      return;

    const names = entities.map((entity) => this.#nameOf(entity));
    const describe = (value: unknown, members: unknown[]) =>
      Array.isArray(value) ? `[${members.map(String).sort().join(', ')}]` : String(members[0] ?? value);
    check(where, describe(actual, names), describe(expected, twins));
    for (const twin of twins) this.expectInstance(entities[names.indexOf(String(twin))], twin, where);
  }

  compareAll(): void {
    for (const [twin, entity] of this.#entities) this.#compare(twin, entity, false);
  }

  holdsItsValues(twin: Twin): boolean {
    const entity = this.#entities.get(twin);
    if (!entity) return true;
    const { get } = this.mapping.kits[twin.kind];
    const holds = ({ name }: Relation) => {
      const [own, expected] = [listOf(get(entity, name)), listOf(twin.values[name])];
      const loadedAlike = (get(entity, name) === undefined) === (twin.values[name] === undefined);
      return (
        loadedAlike &&
        own.length === expected.length &&
        own.every((item) => expected.includes(this.#twins.get(item)!))
      );
    };
    return (
      !this.mapping.variant.timestamps &&
      FIELDS_OF[twin.kind].every((field) => modelValue(get(entity, field)) === twin.values[field]) &&
      (!this.mapping.pattern.frozen || RELATIONS_OF[twin.kind].every(holds))
    );
  }

  #pair(twin: Twin, entity: object): void {
    this.#entities.set(twin, entity);
    this.#twins.set(entity, twin);
  }

  #nameOf(entity: object): string {
    const kind = KINDS.find((other) => entity instanceof this.mapping.kits[other].entity);
    return kind ? `${kind}${this.mapping.mappers[kind].getField(entity, 'label')}` : String(entity);
  }

  #compare(twin: Twin, entity: object, isNew: boolean): void {
    const { kind, values } = twin;
    const { pattern, kits, mappers } = this.mapping;
    const { get } = kits[kind];
    for (const field of FIELDS_OF[kind]) {
      const own = isNew || pattern.takesFields || (field === 'id' && !pattern.frozen);
      const actual = modelValue(own ? get(entity, field) : mappers[kind].getField(entity, field));
      // A `dehydrate` may leave out a null mark.
      if (field === 'deletedAt' && actual === undefined && values[field] === null) continue;
      check(() => `${twin}.${field}`, actual, values[field]);
    }
    // Only the new instance that `save`, `load` or `refresh` returns shows a frozen entity's relations.
    if (isNew || !pattern.frozen)
      for (const { name } of RELATIONS_OF[kind])
        this.expectMembers(get(entity, name), values[name], () => `${twin}.${name}`);
    if (PARENTS_OF[kind].some((relation) => twin.hasEdited(relation))) return;
    check(
      () => `isDirty(${twin})`,
      mappers[kind].isDirty(entity),
      !twin.stored || twin.editedFields().length > 0,
    );
  }
}

export function modelValue(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? true : value;
}

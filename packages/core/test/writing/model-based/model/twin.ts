import { FIELDS_OF, type ForeignKey, type KeyedRelation, type Kind, type Relation } from '../schema';

export type Row = Record<string, any>;

/** What the model expects of one instance of an entity. */
export class Twin {
  /** The row as last read or written. Without it the entity is untracked. */
  stored: Row | undefined;
  /** Each relation as last loaded or stored. */
  loaded: Row = {};

  /** `values` holds fields and relations. A relation is a twin, a list of twins or null, and is never edited in place. */
  constructor(
    readonly kind: Kind,
    readonly values: Row,
  ) {}

  get id(): number | undefined {
    return this.values.id;
  }

  held({ name }: Relation): Twin[] {
    return listOf(this.values[name]);
  }

  heldBefore({ name }: Relation): Twin[] {
    return listOf(this.loaded[name]);
  }

  /** Whether the caller has changed a relation since it was loaded or stored. */
  hasEdited({ name }: Relation): boolean {
    return this.values[name] !== undefined && !sameValue(this.values[name], this.loaded[name]);
  }

  editedFields(): string[] {
    return FIELDS_OF[this.kind].filter(
      (field) => this.values[field] !== undefined && this.values[field] !== this.stored?.[field],
    );
  }

  /** Once a store is rolled back, the new instance that it returned is as the old one is, with its own edits on top. */
  follow(predecessor: Twin): void {
    const edited = this.editedFields();
    for (const field of FIELDS_OF[this.kind])
      if (!edited.includes(field)) this.values[field] = predecessor.values[field];
    Object.assign(this, { stored: predecessor.stored, loaded: predecessor.loaded });
  }

  /** A copy or a reload is the same row. */
  isSameRow(other: Twin): boolean {
    if (this.kind !== other.kind) return false;
    return this.values.label === other.values.label || (this.id !== undefined && this.id === other.id);
  }

  toString(): string {
    return `${this.kind}${this.values.label}`;
  }
}

export function listOf(value: Twin | Twin[] | null | undefined): Twin[] {
  return Array.isArray(value) ? value : value ? [value] : [];
}

export function valueFor({ many }: Relation, twins: Twin[]): Twin | Twin[] | null {
  return many ? twins : (twins[0] ?? null);
}

export function sameValue(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return a === b;
  return a.length === b.length && a.every((item) => b.includes(item));
}

/** What the fields of a key hold when it points at the target, or at nothing. */
export function pointerTo({ id, type }: ForeignKey, target: { kind: Kind; id?: number } | null): Row {
  return { [id]: target && target.id, ...(type && { [type]: target && target.kind }) };
}

export function pointsAt(row: Row, key: ForeignKey, target: { kind: Kind; id?: number } | null): boolean {
  if (target && target.id === undefined) return false;
  return Object.entries(pointerTo(key, target)).every(([field, value]) => row[field] === value);
}

export function kindPointedAt(row: Row, { key, targets }: KeyedRelation): Kind {
  return (key.type && row[key.type]) || targets[0];
}

export function without(twins: readonly Twin[], others: readonly Twin[]): Twin[] {
  return twins.filter((twin) => !others.includes(twin));
}

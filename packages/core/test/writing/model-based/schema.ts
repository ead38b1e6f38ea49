// Four kinds of entity that have every kind of relation between them. The model and the mapping both read this.

export const KINDS = ['folder', 'doc', 'note', 'tag'] as const;
export type Kind = (typeof KINDS)[number];

/** A foreign key. A polymorphic one has a `type` field, and no constraint in the database. */
export interface ForeignKey {
  readonly id: string;
  readonly type?: string;
  readonly onDelete?: 'cascade' | 'set null';
}

interface Named {
  readonly name: string;
  readonly owner: Kind;
  readonly targets: readonly Kind[];
  readonly many: boolean;
}

/** The key is in the owner's row for a `parent`, in the target's for `children`, and in a pivot for `links`. */
export type KeyedRelation = Named & { readonly shape: 'parent' | 'children'; readonly key: ForeignKey };
export type LinkRelation = Named & { readonly shape: 'links' };
export type Relation = KeyedRelation | LinkRelation;

const PARENT: ForeignKey = { id: 'parentId', onDelete: 'cascade' };
const FOLDER: ForeignKey = { id: 'folderId', onDelete: 'cascade' };
const COVER: ForeignKey = { id: 'coverOfId', onDelete: 'set null' };
const SUBJECT: ForeignKey = { id: 'subjectId', type: 'subjectType' };

export const RELATIONS: readonly Relation[] = [
  { owner: 'folder', name: 'children', shape: 'children', many: true, targets: ['folder'], key: PARENT },
  { owner: 'folder', name: 'docs', shape: 'children', many: true, targets: ['doc'], key: FOLDER },
  { owner: 'folder', name: 'cover', shape: 'children', many: false, targets: ['doc'], key: COVER },
  { owner: 'folder', name: 'notes', shape: 'children', many: true, targets: ['note'], key: SUBJECT },
  { owner: 'folder', name: 'tags', shape: 'links', many: true, targets: ['tag'] },
  { owner: 'folder', name: 'parent', shape: 'parent', many: false, targets: ['folder'], key: PARENT },
  { owner: 'doc', name: 'note', shape: 'children', many: false, targets: ['note'], key: SUBJECT },
  { owner: 'doc', name: 'folder', shape: 'parent', many: false, targets: ['folder'], key: FOLDER },
  { owner: 'doc', name: 'coverOf', shape: 'parent', many: false, targets: ['folder'], key: COVER },
  { owner: 'note', name: 'subject', shape: 'parent', many: false, targets: ['folder', 'doc'], key: SUBJECT },
  { owner: 'tag', name: 'folders', shape: 'links', many: true, targets: ['folder'] },
];

function byKind<Value>(valueOf: (kind: Kind) => Value): Record<Kind, Value> {
  return Object.fromEntries(KINDS.map((kind) => [kind, valueOf(kind)])) as Record<Kind, Value>;
}

export function fieldsOfKey({ id, type }: ForeignKey): string[] {
  return type ? [id, type] : [id];
}

export const RELATIONS_OF = byKind((kind) => RELATIONS.filter(({ owner }) => owner === kind));
export const PARENTS_OF = byKind(
  (kind) => RELATIONS_OF[kind].filter(({ shape }) => shape === 'parent') as KeyedRelation[],
);

/** `label` never changes, and names an entity in a failure's report. The model holds `deletedAt` as true or null. */
export const FIELDS_OF = byKind((kind) => [
  ...['id', 'label', 'points', 'tenant', 'deletedAt'],
  ...PARENTS_OF[kind].flatMap(({ key }) => fieldsOfKey(key)),
]);

export function relationOf(kind: Kind, name: string): Relation {
  return RELATIONS_OF[kind].find((relation) => relation.name === name)!;
}

/** The options that differ between mappings of the same tables. */
export interface Variant {
  readonly name: string;
  readonly softDeletes: readonly Kind[];
  /** The relations whose `saveStrategy` is 'add'. The others replace. */
  readonly adding: readonly string[];
  /** No pattern has a place for these. */
  readonly timestamps: boolean;
}

export const VARIANTS: readonly Variant[] = [
  { name: 'hard deletes', softDeletes: [], adding: [], timestamps: false },
  { name: 'soft deletes', softDeletes: KINDS, adding: [], timestamps: true },
  { name: 'mixed', softDeletes: ['doc', 'tag'], adding: ['docs', 'note', 'folders'], timestamps: false },
];

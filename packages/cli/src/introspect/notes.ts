import { type Finding, groupBy, quote } from '@holloway/core/internal';

/** What the entities leave out or change: a finding of the catalog, or a choice that was made for a mapping. */
export type Note = Omit<Finding, 'kind'> & { readonly kind: keyof typeof HEADINGS };

/** The most serious come first. */
const HEADINGS = {
  noEntity: 'These tables have no entity',
  noField: 'These columns have no field',
  unsampled: 'The rows could not be read, so zero dates and other odd values may not load',
  oddValues: 'These columns hold values that do not fit their type',
  keyless: 'Read-only, for want of a primary key or a unique index on required columns',
  insertRule: 'Read-only, because a rule replaces each insert',
  unmanaged: 'Given `manageSchema: false`, because a sync would change them',
  noRelation: 'These foreign keys have no relation',
  periodKey: 'These foreign keys have no relation, because they match periods and not equal values',
  inheritance:
    "The parent's entity also loads and changes these tables' rows, and a sync makes them unrelated",
  otherSchema: 'These schemas were not read; list them in --schema',
  prerequisite: 'A sync into an empty database needs these first; the baseline makes them',
  trigger: 'Only the baseline makes these triggers',
  view: 'Only the baseline makes these views, whose entities are read-only',
  partition: 'Only the baseline makes these partitions, whose rows load through their parent',
  object: 'Only the baseline makes these objects',
  clause: 'Only the baseline keeps these settings',
  extensionTable: 'These tables belong to an extension, and have no entity',
  uniqueKey:
    'These unique columns serve as the key, and a sync into an empty database makes them the primary key',
  pivot:
    'These pivot tables need no entity; a sync into an empty database gives them its own key and indexes',
  unindexed: 'These foreign keys have no index; a sync into an empty database adds one',
  nullsOrder: 'A sync into an empty database makes these indexes sort NULL as the smallest value',
  counter: 'A sync into an empty database makes these counters identity or AUTOINCREMENT columns',
};

/** These say nothing that matters to someone who reads the class. */
const NOT_IN_COMMENTS: readonly Note['kind'][] = [
  'view',
  'uniqueKey',
  'pivot',
  'unindexed',
  'nullsOrder',
  'counter',
];

/** One sentence for each kind of note, which lists what it concerns. */
export function warningsFor(notes: readonly Note[]): string[] {
  const groups = groupBy(notes, ({ kind }) => kind);
  return Object.entries(HEADINGS).flatMap(([kind, heading]) => {
    const group = groups.get(kind as Note['kind']);
    if (!group) return [];
    const items = [...new Set(group.map(describe))].join('; ');
    return items ? `${heading}: ${items}.` : `${heading}.`;
  });
}

export function commentsFor(notes: readonly Note[]): string[] {
  return warningsFor(notes.filter(({ kind }) => !NOT_IN_COMMENTS.includes(kind)));
}

function describe({ table, name, columns, detail }: Note): string {
  const path = [table?.schema, table?.name, name].flatMap((part) => part ?? []);
  // The name of an object that belongs to no table comes as the database prints it.
  const subject = table ? path.map(shown).join('.') : (name ?? '');
  const key = columns ? `(${columns.map(shown).join(', ')})` : '';
  return `${subject}${key}${detail ? ` (${detail})` : ''}`;
}

function shown(name: string): string {
  return /^[\p{L}\p{N}_$]+$/u.test(name) ? name : quote(name);
}

// Fills and reads the tables by SQL, past the mappers.
import { type EntityMapper, type Holloway, sql } from '@holloway/core';
import type { Row } from './model/twin';
import { linkKey, type Tables } from './model/world';
import type { EntityKit } from './patterns';
import { FIELDS_OF, type Kind, KINDS } from './schema';

/** Labels from here on belong to entities that a history makes. */
export const FIRST_NEW_LABEL = 100;

/** Keys repeat across tables, as a polymorphic relation must tell them apart. Tenant 2 has rows under tenant 1's. */
const FIRST_ROWS: Record<Kind, Row[]> = {
  folder: [
    { id: 1 },
    { id: 2, parentId: 1 },
    { id: 3, parentId: 1 },
    { id: 4, parentId: 2 },
    { id: 5, parentId: 3 },
    { id: 6, parentId: 1, tenant: 2 },
  ],
  doc: [
    { id: 1, folderId: 1 },
    { id: 2, folderId: 2 },
    { id: 3, folderId: 3, coverOfId: 2 },
    { id: 4, coverOfId: 1 },
    { id: 5, folderId: 6, tenant: 2 },
  ],
  note: [
    { id: 1, subjectType: 'folder', subjectId: 1 },
    { id: 2, subjectType: 'doc', subjectId: 1 },
    { id: 3, subjectType: 'folder', subjectId: 2 },
    { id: 4, subjectType: 'folder', subjectId: 1, tenant: 2 },
  ],
  tag: [{ id: 1 }, { id: 2 }, { id: 3 }, { id: 4, tenant: 2 }],
};
const FIRST_LINKS = [
  [1, 1],
  [1, 2],
  [1, 4],
  [2, 1],
  [6, 4],
];

const columnOf = (field: string) => field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const run = (orm: Holloway, text: string) => sql.raw<any>(text).execute(orm.db);

/** The rows that every history starts from. A row's label is its key. */
export function firstTables(): Tables {
  const tables = { links: new Map(FIRST_LINKS.map(([folder, tag]) => [linkKey(folder, tag), 1])) } as Tables;
  for (const kind of KINDS) {
    const blank = Object.fromEntries(FIELDS_OF[kind].map((field) => [field, null]));
    const rows = FIRST_ROWS[kind].map((row): Row => ({
      ...blank,
      label: row.id,
      points: 0,
      tenant: 1,
      ...row,
    }));
    tables[kind] = new Map(rows.map((row) => [row.id, row]));
  }
  return tables;
}

/** Moves each table's next key past those of the first rows. */
export async function prepareTables(
  orm: Holloway,
  mappers: Record<string, EntityMapper<any, any>>,
  kits: Record<Kind, EntityKit>,
): Promise<void> {
  await orm.transaction(async () => {
    for (const kind of KINDS) await mappers[kind].insert(kits[kind].create({ id: 10, label: 0, points: 0 }));
  });
}

const RESET = [
  // Without parents, no delete cascades deeper than InnoDB allows.
  'update folders set parent_id = null',
  ...['folders_tags', 'notes', 'docs', 'tags', 'folders'].map((table) => `delete from ${table}`),
  ...KINDS.map((kind) => {
    const literal = (value: unknown) => (typeof value === 'string' ? `'${value}'` : String(value));
    const rows = [...firstTables()[kind].values()].map((row) =>
      FIELDS_OF[kind].map((name) => literal(row[name])),
    );
    return `insert into ${kind}s (${FIELDS_OF[kind].map(columnOf)}) values (${rows.join('), (')})`;
  }),
  `insert into folders_tags (folder_id, tag_id) values (${FIRST_LINKS.join('), (')})`,
];

export async function resetTables(orm: Holloway): Promise<void> {
  await orm.transaction(async () => {
    for (const statement of RESET) await run(orm, statement);
  });
}

const WIDTH = Math.max(...KINDS.map((kind) => FIELDS_OF[kind].length));

/** One statement reads all five tables, with every value as an integer. */
const EVERY_ROW = [
  ...KINDS.map((kind) => [`${kind}s`, ...FIELDS_OF[kind]]),
  ['folders_tags', 'folderId', 'tagId', 'level'],
]
  .map(([table, ...fields], source) => {
    const columns = Array.from({ length: WIDTH }, (_, index) => `${asInteger(fields[index])} as c${index}`);
    return `select ${source} as source, ${columns} from ${table}`;
  })
  .join(' union all ');

function asInteger(field: string | undefined): string {
  if (field === 'deletedAt') return 'case when deleted_at is not null then 1 end';
  if (field === 'subjectType') return "case subject_type when 'folder' then 0 when 'doc' then 1 end";
  return field ? columnOf(field) : '0';
}

function fromInteger(field: string, value: unknown): unknown {
  if (value === null) return null;
  if (field === 'deletedAt') return true;
  return field === 'subjectType' ? KINDS[Number(value)] : Number(value);
}

export async function readTables(orm: Holloway): Promise<Tables> {
  const tables = Object.fromEntries([...KINDS, 'links'].map((name) => [name, new Map()])) as Tables;
  for (const found of (await run(orm, EVERY_ROW)).rows) {
    const kind: Kind | undefined = KINDS[found.source];
    if (!kind) {
      tables.links.set(linkKey(found.c0, found.c1), Number(found.c2));
      continue;
    }
    const row: Row = {};
    FIELDS_OF[kind].forEach((field, index) => (row[field] = fromInteger(field, found[`c${index}`])));
    tables[kind].set(row.id, row);
  }
  return tables;
}

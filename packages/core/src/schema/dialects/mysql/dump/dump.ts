import type { TableName } from '../../../../adapter/dialects/dialect';
import { SchemaError } from '../../../../errors';
import { messageOf, quote } from '../../../../support/messages';
import type { SchemaDump } from '../../../migrations/support';
import type { SchemaSession } from '../../../session';
import { syntax } from '../syntax';
import { portableTable, tablesReadBy, withoutDatabase, withoutDefiner } from './portable-ddl';

type Settings = Readonly<Record<string, string>>;

interface StoredObject {
  /** As SHOW CREATE takes it. */
  readonly kind: string;
  readonly name: string;
}

interface Definition extends StoredObject {
  readonly sql: string;
  /** The server keeps these with the object, from the session that creates it. */
  readonly settings: Settings;
}

const DATABASE = `
select schema_name as name, default_character_set_name as charset, default_collation_name as \`collation\`
from information_schema.schemata where schema_name = database()`;
/** In the order of creating. The body of a routine is not checked until it runs, but that of a view is. */
const LISTS = [
  `select if(table_type = 'SEQUENCE', 'sequence', 'table') as kind, table_name as name from information_schema.tables
    where table_schema = database() and table_type not in ('VIEW', 'TEMPORARY') order by 1, 2`,
  `select lower(routine_type) as kind, routine_name as name from information_schema.routines
    where routine_schema = database() order by 1, 2`,
  `select 'view' as kind, table_name as name from information_schema.tables
    where table_schema = database() and table_type = 'VIEW' order by 2`,
  `select 'trigger' as kind, trigger_name as name from information_schema.triggers
    where trigger_schema = database() order by event_object_table, action_order, 2`,
  `select 'event' as kind, event_name as name from information_schema.events where event_schema = database() order by 2`,
];
/** Old tables have defaults, such as zero dates, that a strict mode refuses. */
const FOR_TABLES = { sql_mode: 'NO_ENGINE_SUBSTITUTION', foreign_key_checks: 'OFF' };
const KEPT_SETTINGS = ['sql_mode', 'time_zone', 'character_set_client', 'collation_connection'];

export async function dump(session: SchemaSession, leftOut: readonly TableName[]): Promise<SchemaDump> {
  // Some modes make SHOW CREATE leave out options.
  session.discardAfterUse();
  await session.run("set sql_mode = '', sql_quote_show_create = 1");
  const [database] = await session.run<{ name: string; charset: string; collation: string }>(DATABASE);
  const listed: StoredObject[][] = [];
  for (const list of LISTS) listed.push(await session.run<StoredObject>(list));
  const objects = listed
    .flat()
    .filter(({ kind, name }) => kind !== 'table' || !leftOut.some((table) => table.name === name));
  if (objects.length === 0) return { statements: [], notes: [] };

  const names = new Set(objects.map(({ name }) => name.toLowerCase()));
  const definitions: Definition[] = [];
  for (const object of objects) {
    const { sql, settings } = await showCreate(session, object);
    const portable = object.kind === 'table' ? portableTable(sql) : withoutDefiner(sql);
    definitions.push({
      ...object,
      settings,
      sql: withoutDatabase(portable, settings.sql_mode, database.name, names),
    });
  }
  return {
    statements: [
      `ALTER DATABASE CHARACTER SET ${database.charset} COLLATE ${database.collation}`,
      ...withSettings(viewsInOrder(definitions)),
    ],
    notes: [],
  };
}

async function showCreate(
  session: SchemaSession,
  { kind, name }: StoredObject,
): Promise<Pick<Definition, 'sql' | 'settings'>> {
  const unreadable = (reason: string, cause?: unknown): SchemaError =>
    new SchemaError(
      `The definition of the ${kind} ${quote(name)} cannot be read (${reason}). Make the baseline as a user who may read it.`,
      { cause },
    );
  const [row] = await session
    .run<Record<string, string | Buffer | null>>(`show create ${kind} ${syntax.id(name)}`)
    .catch((cause: unknown) => Promise.reject(unreadable(messageOf(cause), cause)));
  const sql = Object.entries(row)
    .find(([column]) => /^(?:Create |SQL Original)/.test(column))?.[1]
    ?.toString();
  if (!sql) throw unreadable('the server hides it');
  const kept = KEPT_SETTINGS.filter((setting) => setting in row).map((setting) => [
    setting,
    String(row[setting]),
  ]);
  const settings: Record<string, string> = { ...FOR_TABLES, ...Object.fromEntries(kept) };
  // The text is sent as UTF-8, so only a character set that reads it the same can be claimed for it.
  const outside = /^utf8/.test(settings.character_set_client) ? /[\u{10000}-\u{10ffff}]/u : /[^\0-\x7f]/;
  if (outside.test(sql)) delete settings.character_set_client;
  return { sql, settings };
}

/** Moves each view after those that it names. */
function viewsInOrder(definitions: readonly Definition[]): Definition[] {
  const views = definitions.filter(({ kind }) => kind === 'view');
  const seen = new Set<Definition>();
  const withNeeded = (definition: Definition): Definition[] => {
    if (seen.has(definition)) return [];
    seen.add(definition);
    const read = definition.kind === 'view' ? tablesReadBy(definition.sql) : new Set();
    return [...views.filter(({ name }) => read.has(name.toLowerCase())).flatMap(withNeeded), definition];
  };
  return definitions.flatMap(withNeeded);
}

/** Sets what each definition needs, and at the end restores what the session had. */
function withSettings(definitions: readonly Definition[]): string[] {
  const names = [...new Set(definitions.flatMap(({ settings }) => Object.keys(settings)))];
  const saved = (name: string): string => `@baseline_${name}`;
  const set = (assignments: string[]): string[] =>
    assignments.length > 0 ? [`SET ${assignments.join(', ')}`] : [];
  let current: Settings = {};
  const change = (wanted: Settings): string[] => {
    const changed = names.filter((name) => wanted[name] !== current[name]);
    current = wanted;
    return set(
      changed.map((name) => `${name} = ${name in wanted ? syntax.text(wanted[name]) : saved(name)}`),
    );
  };
  return [
    ...set(names.map((name) => `${saved(name)} = @@${name}`)),
    ...definitions.flatMap(({ sql, settings }) => [...change(settings), sql]),
    ...change({}),
  ];
}

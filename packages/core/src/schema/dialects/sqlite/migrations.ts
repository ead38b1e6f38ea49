import type { MigrationSupport } from '../../migrations/support';
import type { SchemaSession } from '../../session';
import { syntax } from './syntax';
import { dump } from './dump';

const LOCATE = `
select value as name from json_each(?)
where value collate nocase in (select name from sqlite_master where type = 'table')`;
const TEMPORARY = "select type, name from sqlite_temp_master where name not like 'sqlite!_%' escape '!'";

/** The pragmas of a connection that change what its statements do, or how safely. */
// prettier-ignore
const SETTINGS = [
  'query_only', 'foreign_keys', 'ignore_check_constraints', 'recursive_triggers', 'legacy_alter_table',
  'reverse_unordered_selects', 'automatic_index', 'synchronous', 'trusted_schema', 'writable_schema',
];

async function readSettings(session: SchemaSession): Promise<Record<string, number>> {
  const [settings] = await session.run<Record<string, number>>(
    `select * from ${SETTINGS.map((name) => `pragma_${name}`).join(', ')}`,
  );
  return settings;
}

export const migrations: MigrationSupport = {
  hasSearchPath: false,
  dump,
  async locate(session, tables) {
    const rows = await session.run<{ name: string }>(LOCATE, [JSON.stringify(tables)]);
    return { home: 'main', found: new Map(rows.map(({ name }) => [name, 'main'])) };
  },
  async saveSettings(session) {
    const saved = await readSettings(session);
    const temporary = new Set((await session.run<{ name: string }>(TEMPORARY)).map(({ name }) => name));
    return async () => {
      const current = await readSettings(session);
      for (const name of SETTINGS) {
        if (current[name] !== saved[name]) await session.run(`pragma ${name} = ${saved[name]}`);
      }
      for (const { type, name } of await session.run<{ type: string; name: string }>(TEMPORARY)) {
        if (!temporary.has(name)) await session.run(`drop ${type} if exists temp.${syntax.id(name)}`);
      }
    };
  },
};

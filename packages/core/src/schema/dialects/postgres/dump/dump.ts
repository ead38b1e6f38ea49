import type { TableName } from '../../../../adapter/dialects/dialect';
import type { PostgresSession } from '../../../../adapter/dialects/postgres/session';
import type { SchemaDump } from '../../../migrations/support';
import type { SchemaSession } from '../../../session';
import { syntax } from '../syntax';
import { pgDump } from './pg-dump';
import { splitScript } from './split-script';

const SERVER = `
select current_setting('server_version_num')::int / 10000 as version, nullif(current_user, session_user) as role,
  exists (select from pg_subscription s join pg_database d on d.oid = s.subdbid where d.datname = current_database()) as subscribes`;
const FILLED_VIEWS = `
select format('%I.%I', schemaname, matviewname) as name from pg_matviews where ispopulated`;

/** Roles and tablespaces belong to one server. A subscription holds a password, and would start to replicate. */
const OPTIONS = ['--schema-only', '--no-owner', '--no-privileges', '--no-tablespaces', '--no-subscriptions'];
/** pg_dump's other settings are about its own session, and a later version has some that an older server refuses. */
const NEEDED_SETTING =
  /^SET (?:check_function_bodies|standard_conforming_strings|xmloption|default_table_access_method) =/;
const EMPTY_SEARCH_PATH = "SELECT pg_catalog.set_config('search_path', '', false)";
const MATERIALIZED_VIEW = /^CREATE MATERIALIZED VIEW ((?:"[^"]*"|[^\s"])+)/;
const USER_MAPPING = /^CREATE USER MAPPING /;

const isSetting = (statement: string): boolean =>
  statement.startsWith('SET ') || statement === EMPTY_SEARCH_PATH;

export async function dump(session: SchemaSession, leftOut: readonly TableName[]): Promise<SchemaDump> {
  const [{ version, role, subscribes }] = await session.run<{
    version: number;
    role: string | null;
    subscribes: boolean;
  }>(SERVER);
  const script = await pgDump((session.held as PostgresSession).login, version, [
    ...OPTIONS,
    ...(role === null ? [] : [`--role=${role}`]),
    ...leftOut.map((table) => `--exclude-table=${syntax.table(table)}`),
  ]);
  const dumped = splitScript(script);
  if (dumped.every(isSetting)) return { statements: [], notes: [] };
  const filled = new Set((await session.run<{ name: string }>(FILLED_VIEWS)).map(({ name }) => name));
  // pg_dump leaves them unreadable until they are refreshed, and creates each after those that it reads.
  const refreshes = dumped
    .map((statement) => MATERIALIZED_VIEW.exec(statement)?.[1] ?? '')
    .filter((name) => filled.has(name))
    .map((name) => `REFRESH MATERIALIZED VIEW ${name}`);
  return {
    statements: [
      ...dumped.flatMap(forMigration),
      ...(refreshes.length > 0 ? ['SET LOCAL search_path TO DEFAULT', ...refreshes] : []),
    ],
    notes: [
      ...(subscribes ? ['Subscriptions are left out, because they hold passwords.'] : []),
      ...(dumped.some((statement) => USER_MAPPING.test(statement))
        ? ['The user mappings of foreign servers are left out, because they hold passwords.']
        : []),
    ],
  };
}

/** Settings end with the transaction, also behind a pooler. A schema may exist already, to hold the history. */
function forMigration(statement: string): string[] {
  if (statement === EMPTY_SEARCH_PATH) return ["SET LOCAL search_path = ''"];
  if (NEEDED_SETTING.test(statement)) return [statement.replace('SET', 'SET LOCAL')];
  if (isSetting(statement) || USER_MAPPING.test(statement)) return [];
  return [statement.replace(/^CREATE SCHEMA /, '$&IF NOT EXISTS ')];
}

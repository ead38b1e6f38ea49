import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { PostgresLogin } from '../../../../adapter/dialects/postgres/login';
import { SchemaError } from '../../../../errors';
import { messageOf } from '../../../../support/messages';
import { libpqEnvironment } from './libpq-environment';

/** libpq ignores a variable that it does not know. */
const KNOWS_REQUIRE_AUTH = 16;

const run = promisify(execFile);

/** Runs the pg_dump on the PATH against the database of a session, and gives its script. */
export async function pgDump(
  login: PostgresLogin,
  serverVersion: number,
  args: readonly string[],
): Promise<string> {
  const directory = await mkdtemp(join(tmpdir(), 'holloway-'));
  try {
    const env = libpqEnvironment(login, directory);
    await checkVersion(env, serverVersion, login.onlyMethods !== undefined);
    const file = join(directory, 'schema.sql');
    await run('pg_dump', [...args, '--no-password', '--encoding=UTF8', `--file=${file}`], { env }).catch(
      (error: { stderr?: string }) => {
        throw new SchemaError(`pg_dump failed: ${error.stderr?.trim() || messageOf(error)}`);
      },
    );
    const script = await readFile(file, 'utf8');
    // On Windows it writes in text mode, which its first line gives away.
    return script.startsWith('--\r\n') ? script.replaceAll('\r\n', '\n') : script;
  } finally {
    await rm(directory, { recursive: true, force: true });
  }
}

async function checkVersion(
  env: NodeJS.ProcessEnv,
  serverVersion: number,
  requiresAuth: boolean,
): Promise<void> {
  const needed = Math.max(serverVersion, requiresAuth ? KNOWS_REQUIRE_AUTH : 0);
  const fix = `Install the client programs of PostgreSQL ${needed} (postgresql-client-${needed} on Debian and Ubuntu, postgresql@${needed} in Homebrew), and put them first on the PATH.`;
  const { stdout } = await run('pg_dump', ['--version'], { env }).catch((cause: NodeJS.ErrnoException) => {
    const problem =
      cause.code === 'ENOENT' ? 'is not on the PATH' : `does not run (${messageOf(cause).trim()})`;
    throw new SchemaError(`A baseline of PostgreSQL needs pg_dump, which ${problem}. ${fix}`, { cause });
  });
  const version = Number(/\d+/.exec(stdout)?.[0]);
  if (version >= needed) return;
  const reason = version >= serverVersion ? "the URL's require_auth" : `a server of version ${serverVersion}`;
  throw new SchemaError(`The pg_dump on the PATH is version ${version}, too old for ${reason}. ${fix}`);
}

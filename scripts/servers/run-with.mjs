import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter, dirname } from 'node:path';
import { programOf, SERVERS } from './programs.mjs';
import { startServer } from './start.mjs';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** Starts the servers, runs a command with their URLs in its environment, and stops them. True if it succeeded. */
export async function runWithServers(names, [command, ...args], variables = {}) {
  const cleanups = [];
  let child;
  let interrupted;
  const interrupt = (signal) => {
    interrupted = signal;
    child?.kill(signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    const urls = [];
    for (const name of names) {
      if (!interrupted) urls.push(await startServer(name, (cleanup) => cleanups.unshift(cleanup)));
    }
    if (interrupted) return false;
    const env = { ...process.env, ...environmentOf(names, urls), ...variables };
    child = spawn(command, args, { env, stdio: 'inherit' });
    const [status] = await once(child, 'exit');
    return status === 0;
  } catch (error) {
    console.error(error.message);
    return false;
  } finally {
    for (const cleanup of cleanups) await cleanup();
    for (const signal of SIGNALS) process.off(signal, interrupt);
    if (interrupted) process.kill(process.pid, interrupted);
  }
}

function environmentOf(names, urls) {
  // `holloway migrate baseline` needs a pg_dump of the server's version.
  const postgresFolders = names
    .filter((name) => SERVERS[name].product === 'postgres')
    .map((name) => dirname(programOf(name, 'pg_dump')));
  return {
    TEST_POSTGRES_URL: urls.filter((url) => url.startsWith('postgres')).join(' '),
    TEST_MYSQL_URL: urls.filter((url) => url.startsWith('mysql')).join(' '),
    PATH: [...postgresFolders.reverse(), process.env.PATH].join(delimiter),
  };
}

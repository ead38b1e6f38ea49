// Finds each test server's programs, and installs those that come from conda-forge.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { delimiter, join } from 'node:path';

export const SERVERS = {
  'postgres-15': { product: 'postgres', conda: 'postgresql=15', system: '/usr/lib/postgresql/15/bin' },
  'postgres-18': { product: 'postgres', conda: 'postgresql=18' },
  mariadb: { product: 'mariadb' },
  'mysql-8.4': { product: 'mysql', conda: 'mysql-server=8.4' },
  'mysql-9.6': { product: 'mysql', conda: 'mysql-server=9.6' },
};

/** The path of one of a server's programs. */
export function programOf(server, program) {
  const { conda, system } = SERVERS[server];
  if (!conda) return onPath(program, 'Install MariaDB; on Debian, .ci/system-packages does.');
  if (system && existsSync(join(system, program))) return join(system, program);
  return join(install(server), 'bin', program);
}

/** Installs a server unless that was done before, and returns its folder. */
function install(server) {
  const folder = join(home(), server);
  const stamp = join(folder, 'installed');
  if (existsSync(stamp)) return folder;
  const micromamba = onPath('micromamba', `It installs ${server} from conda-forge.`);
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  console.error(`Installing ${server} in ${folder}.`);
  rmSync(folder, { recursive: true, force: true });
  execFileSync(
    micromamba,
    ['create', '--quiet', '--yes', '--prefix', folder, ...channel, SERVERS[server].conda],
    {
      stdio: ['ignore', 2, 2],
    },
  );
  writeFileSync(stamp, '');
  return folder;
}

/** Not in the home folder, because root runs the servers as another user, who cannot read that. */
function home() {
  const { uid, username } = userInfo();
  const folder = process.env.TEST_SERVERS_DIR ?? join(tmpdir(), `holloway-servers-${username}`);
  mkdirSync(folder, { recursive: true });
  if (statSync(folder).uid !== uid)
    throw new Error(`${folder} belongs to another user. Name a folder of your own in TEST_SERVERS_DIR.`);
  return folder;
}

function onPath(program, advice) {
  const found = [...process.env.PATH.split(delimiter), '/usr/sbin']
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
  if (!found) throw new Error(`${program} is not on PATH. ${advice}`);
  return found;
}

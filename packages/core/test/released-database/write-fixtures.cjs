// Has a released version fill an empty database, and saves a dump of it with what that version read back.
//
//   node write-fixtures.cjs <built checkout of the release> <folder> <product> <URL of an empty database>
//
// The product is sqlite, postgres, mariadb or mysql, and its dump program must be on the PATH.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { writeFileSync } = require('node:fs');
const { join, resolve } = require('node:path');
const { keysAfter, typed } = require('./observe.cjs');

const [checkout, folder, product, url] = process.argv.slice(2);
const core = require(resolve(checkout, 'packages/core'));
const application = require(resolve(folder, 'application.cjs'));

function dump() {
  const run = (program, ...args) => execFileSync(program, args, { encoding: 'utf8' });
  if (product === 'sqlite') return run('sqlite3', url.replace(/^sqlite:/, ''), '.dump');
  if (product === 'postgres') {
    // Comments and psql's own commands are left out.
    return run('pg_dump', '--inserts', '--no-owner', '--no-privileges', url).replace(
      /^(--.*|\\.*restrict .*|)\n/gm,
      '',
    );
  }
  const { hostname, port, username, pathname } = new URL(url);
  const options = ['--no-defaults', '--compact', '--hex-blob', '--default-character-set=utf8mb4'];
  const where = ['-h', hostname, '-P', port, '-u', username, pathname.slice(1)];
  const text = run(product === 'mariadb' ? 'mariadb-dump' : 'mysqldump', ...options, ...where);
  return `SET foreign_key_checks = 0;\n${text.replace(/^\/\*M?!.*\n/gm, '')}`;
}

async function cursorsOf(feed) {
  const cursors = {};
  let { nextCursor } = await feed.cursorPaginate(1);
  for (; nextCursor; { nextCursor } = await feed.cursorPaginate(1, nextCursor))
    cursors[nextCursor] = await keysAfter(feed, nextCursor);
  return cursors;
}

async function mapEntries(object, change) {
  const entries = [];
  for (const [name, value] of Object.entries(object)) entries.push([name, await change(value)]);
  return Object.fromEntries(entries);
}

async function main() {
  const { options, entities, samples, migrations, fill, queries, feeds } = application(core);
  const orm = await core.Holloway.connect({ ...options, url });
  await fill(orm);
  const loaded = await orm.getMapper(entities.Sample).orderBy('id').get();
  assert.deepEqual(
    loaded.map((sample) => ({ ...sample })),
    samples,
  );
  assert.deepEqual(await orm.schema.diff(), []);

  const later = await core.Holloway.connect({ ...application(core, { later: true }).options, url });
  const expected = {
    results: await mapEntries(queries(orm), async (query) => typed(await query.get())),
    cursors: await mapEntries(feeds(orm), cursorsOf),
    status: typed(await orm.schema.status({ migrations })),
    pendingMigration: (await later.schema.diff()).flatMap(({ sql }) => sql),
  };
  await Promise.all([orm.close(), later.close()]);
  // Lists of keys stay on one line.
  const json = JSON.stringify(expected, null, 1).replace(
    /\[\s+((?:"?\w+"?,?\s+)+)\]/g,
    (_, keys) => `[${keys.replace(/\s/g, '')}]`,
  );
  writeFileSync(join(folder, `${product}.json`), `${json}\n`);
  writeFileSync(join(folder, `${product}.sql`), dump());
}

void main();

// The schema API and the `holloway` command.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Holloway, type Migration, sql } from '@holloway/core';

export async function migrate(orm: Holloway): Promise<void> {
  assert.deepEqual(await orm.schema.diff({ connection: 'venue' }), []);
  const migrations: Record<string, Migration> = {
    '1_log': {
      up: (db) => db.schema.createTable('log').addColumn('line', 'text').execute(),
      down: (db) => db.schema.dropTable('log').execute(),
    },
    '2_vacuum': { up: (db) => sql`vacuum`.execute(db), down: async () => {}, transaction: false },
  };
  const source = { migrations, table: 'history' };
  assert.match((await orm.schema.migrate({ ...source, dryRun: true }))[0].statements[0].sql, /^create table/);
  const progress: string[] = [];
  await orm.schema.migrate({
    ...source,
    to: '2_vacuum',
    lockTimeoutMs: 1000,
    onProgress: ({ event }) => progress.push(event),
  });
  assert.deepEqual(progress, ['started', 'finished', 'started', 'finished']);
  await orm.schema.rollback({ ...source, steps: 1 });
  assert.deepEqual(
    (await orm.schema.status(source)).map(({ state }) => state),
    ['applied', 'pending'],
  );
}

export function runCommands(): void {
  const bin = join(dirname(require.resolve('@holloway/cli')), '../bin/holloway.js');
  const holloway = (...args: string[]) =>
    execFileSync(process.execPath, [bin, ...args], { encoding: 'utf8' });
  assert.match(holloway('schema', 'diff', '--dry-run'), /create table "people"/);
  holloway('migrate', 'generate', 'first', '--allow-data-loss');
  assert.equal(readdirSync('migrations').length, 1);
  holloway('migrate', 'up', '--config', 'holloway.config.ts');
  assert.match(holloway('migrate', 'status', '--verbose'), /applied/);
  holloway('migrate', 'check', '--tsconfig', 'tsconfig.json');
  holloway('migrate', 'down', '--all');
  holloway('schema', 'sync', '--url', 'sqlite:synced.db');
  holloway('introspect', '--url', 'sqlite:synced.db', '--out', 'adopted', '--force');
  assert.ok(existsSync('adopted/post.ts'));
  assert.match(holloway('diagram'), /erDiagram/);
}

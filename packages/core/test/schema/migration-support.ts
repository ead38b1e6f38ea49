import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { type Holloway, type MigrationSource, sql } from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';

export const statements =
  (...all: string[]) =>
  async (db: any) => {
    for (const statement of all) await sql.raw(statement).execute(db);
  };

export const names = (results: { name: string }[]) => results.map(({ name }) => name);

/** Each migration as `name state`, followed by its flags. */
export const states = async (orm: Holloway, source: MigrationSource) =>
  (await orm.schema.status(source)).map(({ name, state, interrupted, edited }) =>
    [name, state, interrupted && 'interrupted', edited && 'edited'].filter(Boolean).join(' '),
  );

export const mark = (orm: Holloway, name: string, state: 'applied' | 'pending', source: MigrationSource) =>
  schemaTools().markMigration(registryOf(orm), name, state, source);

const directories: string[] = [];

afterAll(() => {
  for (const directory of directories) rmSync(directory, { recursive: true, force: true });
});

export function directoryOf(files: Record<string, string>) {
  const directory = mkdtempSync(join(tmpdir(), 'holloway-'));
  directories.push(directory);
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), text);
  }
  return directory;
}

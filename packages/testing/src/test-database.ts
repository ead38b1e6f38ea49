import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ConnectionOptions } from '@holloway/core';
import { systemOf } from '@holloway/core/internal';
import { createOnServer, uniqueName } from './server-database';

/** An empty database that exists until it is dropped. */
export interface TestDatabase {
  /** What the code under test connects to. */
  readonly url: string;
  /**
   * Removes the database. Calling it again does nothing.
   *
   * @example
   * const database = await createTestDatabase();
   * afterAll(() => database.drop());
   */
  drop(): Promise<void>;
}

/**
 * Makes an empty database on the server that the URL names, or a temporary SQLite file if it names no server.
 * For code that connects by itself, such as a whole application; otherwise use `createTestOrm`.
 *
 * @example
 * const database = await createTestDatabase({ url: process.env.TEST_DATABASE_URL });
 * process.env.DATABASE_URL = database.url;
 * afterAll(() => database.drop());
 */
export async function createTestDatabase(
  options: Partial<Pick<ConnectionOptions, 'url' | 'password' | 'driverOptions'>> = {},
): Promise<TestDatabase> {
  const { url, password, driverOptions } = options;
  if (url === undefined || systemOf(url) === 'sqlite') return createFile();
  return createOnServer({ url, password, driverOptions }, uniqueName());
}

async function createFile(): Promise<TestDatabase> {
  const directory = await mkdtemp(join(tmpdir(), 'holloway-test-'));
  return {
    url: `sqlite:${join(directory, 'test.sqlite')}`,
    drop: () => rm(directory, { recursive: true, force: true }),
  };
}

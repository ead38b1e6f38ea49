import { randomBytes } from 'node:crypto';
import { type ConnectionOptions, Holloway, sql } from '@holloway/core';
import { systemOf } from '@holloway/core/internal';
import type { TestDatabase } from './test-database';

type Server = Pick<ConnectionOptions, 'url' | 'password' | 'driverOptions'>;

interface ServerStatements {
  readonly create: (name: string) => string[];
  readonly drop: (name: string) => string[];
}

const POSTGRES: ServerStatements = {
  // Nobody may connect to template0, so it is never busy. Data that is thrown away need not wait for the disk.
  create: (name) => [
    `create database ${name} template template0`,
    `alter database ${name} set synchronous_commit = off`,
  ],
  drop: (name) => [`drop database if exists ${name} with (force)`],
};

const MYSQL: ServerStatements = {
  create: (name) => [`create database ${name} character set utf8mb4`],
  drop: (name) => [`drop database if exists ${name}`],
};

export function isServerUrl(url: unknown): url is string {
  const system = systemOf(url);
  return system !== undefined && system !== 'sqlite';
}

export function uniqueName(): string {
  return `holloway_test_${randomBytes(8).toString('hex')}`;
}

export async function createOnServer(server: Server, name: string): Promise<TestDatabase> {
  const statements = systemOf(server.url) === 'postgresql' ? POSTGRES : MYSQL;
  await run(server, statements.create(name));
  let dropping: Promise<void> | undefined;
  return {
    url: withDatabase(server.url, name),
    drop: () => (dropping ??= run(server, statements.drop(name))),
  };
}

/** Not by `URL`, which refuses the `user@/database` form of a socket's address. */
export function withDatabase(url: string, name: string): string {
  const [, origin, query = ''] = /^([^/]*(?:\/\/[^/?#]*)?)[^?#]*(?:\?([^#]*))?/.exec(url.trim()) ?? [];
  const kept = query.split('&').filter((pair) => {
    const parameter = new URLSearchParams(pair);
    return pair !== '' && !parameter.has('dbname') && !parameter.has('database');
  });
  return `${origin}/${name}${kept.length > 0 ? `?${kept.join('&')}` : ''}`;
}

async function run({ url, password, driverOptions }: Server, statements: readonly string[]): Promise<void> {
  const admin = await Holloway.connect({
    url,
    password,
    driverOptions,
    mappers: [],
    preparedStatements: false,
  });
  try {
    for (const statement of statements) await sql.raw(statement).execute(admin.db);
  } finally {
    await admin.close();
  }
}

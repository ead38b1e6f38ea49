// A program that was written against release 0.1.0. Every later release must compile it and run it.
import 'reflect-metadata';
import { type ConnectOptions, Holloway } from '@holloway/core';
import { Review, Seat, Task } from './entities';
import { catchErrors } from './exports';
import { inject, useNest, useTestHelpers } from './integrations';
import { castAndReassign, ContactMapper, RoleMapper, UserMapper, useOwnMembers } from './mappers';
import { filter, loadRelations, page } from './reads';
import { migrate, runCommands } from './schema';
import { listenAndRollBack, storeGraphs, writeByQuery } from './writes';

const options: ConnectOptions = {
  url: 'sqlite::memory:',
  mappers: [UserMapper, new RoleMapper(), ContactMapper, Task, Review, Seat.definition],
  connections: { venue: { url: 'sqlite::memory:' } },
  clock: () => new Date('2026-01-02T03:04:05Z'),
  container: (MapperClass: new () => object) => new MapperClass(),
  naming: { pivotTable: (a, b) => `${a}_to_${b}` },
  pool: { max: 2, acquireTimeoutMs: 5000, idleTimeoutMs: 1000 },
  preparedStatements: true,
  statementTimeoutMs: 30_000,
};

async function main(): Promise<void> {
  const orm = await Holloway.connect(options);
  await orm.schema.sync({
    allowDataLoss: false,
    lockTimeoutMs: 1000,
    onProgress: ({ kind, description }) => `${kind} ${description}`,
  });
  const parts = [
    useOwnMembers,
    castAndReassign,
    storeGraphs,
    writeByQuery,
    listenAndRollBack,
    filter,
    loadRelations,
    page,
    catchErrors,
    migrate,
    useTestHelpers,
    inject,
    useNest,
    runCommands,
  ];
  for (const part of parts) {
    await part(orm);
    console.log(part.name);
  }
  await orm.close();
}

void main();

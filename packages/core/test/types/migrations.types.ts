import { defineMapper, type Holloway, type Migration } from '@holloway/core';

class Account {
  id!: number;
  name!: string;
}
const accounts = defineMapper(Account, {
  fields: { id: { type: 'integer', primary: true }, name: 'string' },
});

export const up: Migration['up'] = async (db, { getMapper }) => {
  await db.deleteFrom('accounts').execute();
  const name: string = (await getMapper(accounts).firstOrFail()).name;
  // @ts-expect-error -- there is no such field
  await getMapper(accounts).where('nmae', name).get();
};

export const down: Migration['down'] = (db) => db.deleteFrom('accounts').execute();

// Code that runs a migration itself may pass `db` alone.
declare const orm: Holloway;
declare const migration: Migration;
void migration.up(orm.db);
export const plain: (db: Parameters<Migration['up']>[0]) => Promise<unknown> = migration.up;

import assert from 'node:assert/strict';
import {
  DeadlockError,
  type Holloway,
  type PersistenceEvent,
  type RelationSyncResult,
  sql,
  StaleEntityError,
  UniqueViolationError,
  VetoedError,
} from '@holloway/core';
import { Address, Comment, Money, Post, Review, Role, Seat, Task, User } from './entities';

export async function storeGraphs(orm: Holloway): Promise<void> {
  const users = orm.getMapper(User);
  const posts = orm.getMapper(Post);
  const ada = await users.where({ name: 'Ada' }).firstOrFail();
  ada.address = Object.assign(new Address(), { city: 'London', country: 'GB' });
  ada.credit = new Money(250n);
  ada.settings = { theme: 'dark' };
  ada.skills.push('maths');
  ada.posts = ['One', 'Two', 'Three'].map((title, views) =>
    Object.assign(new Post(title), { views, price: '1.5' }),
  );
  ada.posts[0].comments = new Set([new Comment()]);
  ada.roles = [new Role()];
  assert.ok(users.isDirty(ada));
  assert.deepEqual(users.getChanges(ada).skills, ['maths']);
  assert.equal(
    await users.store(ada, { with: ['posts.comments', 'roles'], withoutGlobalScopes: false }),
    true,
  );

  const [admin] = ada.roles;
  const editor = Object.assign(new Role(), { name: 'editor' });
  const roles = users.relation(ada, 'roles');
  await roles.add(editor, { level: 2 });
  assert.equal(await roles.updatePivot(admin, { level: 5 }), 1);
  assert.equal(await roles.detach(editor.id), 1);
  await roles.attach([[editor, { level: 3 }]]);
  const synced: RelationSyncResult = await roles.sync([admin]);
  assert.deepEqual(synced, { attached: [], detached: [editor.id], updated: [] });

  const spare = new Post('Spare');
  await users.relation(ada, 'posts').add(spare);
  await posts.relation(spare, 'author').dissociate();
  assert.equal(spare.authorId, null);
  await posts.relation(spare, 'author').associate(ada);
  await posts.remove(spare);
  assert.deepEqual(await posts.onlyTrashed().pluck('title'), ['Spare']);
  await posts.restore(spare);
  await posts.forceRemove([spare]);

  await orm.getMapper(Task).insert(Object.assign(new Review(), { target: ada.posts[0] }));
  const seats = orm.getMapper<Seat, { row: string; place: number; holder: string }>(Seat.definition);
  await seats.upsert(Object.assign(new Seat(), { row: 'A', place: 1 }).book('Ada'));
  await seats.upsert([Object.assign(new Seat(), { row: 'A', place: 1 }).book('Bo')], {
    by: ['row', 'place'],
  });
  const seat = await seats.findOrFail({ row: 'A', place: 1 });
  assert.equal(seats.getField(seat, 'holder'), 'Bo');
  seats.setField(seat, 'holder', 'Cy');
  assert.equal(seats.getField(await seats.refresh(seat), 'holder'), 'Bo');
  assert.equal((await orm.connection('venue').db.selectFrom('venue_seat').selectAll().execute()).length, 1);
}

export async function writeByQuery(orm: Holloway): Promise<void> {
  const posts = orm.getMapper(Post);
  const stale = await posts.where('title', 'Three').firstOrFail();
  assert.equal(await posts.whereKey(stale.id).update({ state: 'live', views: sql`views * 2` }), 1);
  assert.equal(await posts.query().allRows().increment('views', 2), 3);
  assert.equal(await posts.where('views', '>', 5).decrement('views'), 1);
  await assert.rejects(posts.store(Object.assign(stale, { title: 'Lost' })), StaleEntityError);
  await posts.insert(new Post('Gone'));
  assert.equal(await posts.where('title', 'Gone').delete(), 1);
  assert.equal(await posts.onlyTrashed().restore(), 1);
  assert.equal(await posts.withTrashed().where('title', 'Gone').forceDelete(), 1);
}

export async function listenAndRollBack(orm: Holloway): Promise<void> {
  const users = orm.getMapper(User);
  const heard: PersistenceEvent[] = [];
  const stops = [
    orm.on('*', User, (_, { event }) => void heard.push(event)),
    orm.on('storing', (entity) => entity.name !== 'Vetoed'),
  ];
  const temporary = await users.save(new User('Temporary', 1));
  await users.remove(temporary);
  assert.deepEqual(heard, ['storing', 'creating', 'created', 'stored', 'removing', 'removed']);
  assert.equal(await users.store(new User('Vetoed', 1)), false);
  await assert.rejects(users.save(new User('Vetoed', 1)), VetoedError);
  for (const stop of stops) stop();

  const undone = new User('Undone', 1);
  let attempts = 0;
  let committed = false;
  const result: string = await orm.transaction(
    async () => {
      if (attempts++ === 0) throw new DeadlockError('Try again.', { sql: 'update people' });
      await users.lockForUpdate({ skipLocked: true }).first();
      const taken = orm.transaction(async () => {
        await users.store(undone);
        await users.store(new User('Ada', 1));
      });
      await assert.rejects(
        taken,
        (error) => error instanceof UniqueViolationError && error.column === 'name',
      );
      await orm.afterCommit(() => (committed = true));
      return 'done';
    },
    { isolation: 'serializable', retries: 1, readOnly: false },
  );
  assert.deepEqual([result, attempts, committed, undone.id], ['done', 2, true, undefined]);
  assert.equal(await orm.outsideTransaction(() => users.count()), 2);
}

import { InvalidQueryError, InvalidValueError, UnknownRelationError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { BLOG, Comment, Post, Profile, Role, User } from './blog';
import { make, rolledBack, times, useSuite } from './support';

const post = (title: string, ...bodies: string[]) =>
  make(new Post(title), { comments: bodies.map((body) => new Comment(body)) });
const EVERYTHING = ['posts.comments', 'roles', 'profile'] as const;
const author = (name: string) =>
  make(new User(name), {
    posts: [post(`${name} 1`, 'a', 'b'), post(`${name} 2`)],
    roles: [new Role(`${name} r1`), new Role(`${name} r2`)],
    profile: new Profile(name),
  });

describeEachDatabase('graphs', (database) => {
  const db = useSuite(database, BLOG);
  const reload = () =>
    db.users
      .with({
        posts: (q) => q.orderBy('id').with('comments', (c) => c.orderBy('id')),
        roles: (q) => q.orderBy('id'),
      })
      .with('profile')
      .orderBy('id')
      .get();

  it('are stored in dependency order, with one insert for each table', async () => {
    const list = times(6, (index) => author(`u${index}`));
    const sent = await db.sent(() => db.users.store(list, { with: EVERYTHING }));
    expect(sent.filter((text) => text.startsWith('insert'))).toHaveLength(6);
    expect(await reload()).toEqual(list);
    expect(await db.sent(() => db.users.store(list, { with: EVERYTHING }))).toEqual([]);
    const loaded = await reload();
    expect(await db.sent(() => db.users.store(loaded, { with: EVERYTHING }))).toEqual([]);
  });

  it('store what an entity points at first, once', async () => {
    const ada = new User('Ada');
    const comments = ['a', 'b'].map((body) =>
      make(new Comment(body), { post: make(new Post(body), { author: ada }) }),
    );
    await db.comments.store(comments, { with: 'post.author' });
    expect(await db.comments.with('post.author').orderBy('id').get()).toEqual(comments);
    expect(await db.users.count()).toBe(1);
  });

  it('take entities that point back at their owner', async () => {
    const ada = new User('Ada');
    ada.posts = [make(new Post('p'), { author: ada })];
    const created = jest.fn();
    db.on('storing', User, created);
    await db.users.store(ada, { with: 'posts.author' });
    expect(await db.rows('posts', 'author_id')).toEqual([[ada.id]]);
    expect(created).toHaveBeenCalledTimes(1);
  });

  it('follow only the paths that were named', async () => {
    await db.users.store(author('Ada'), { with: 'posts' });
    expect([await db.posts.count(), await db.comments.count(), await db.roles.count()]).toEqual([2, 0, 0]);
  });

  it('are all or nothing', async () => {
    const ada = author('Ada');
    const stop = db.on('creating', Profile, () => false);
    expect(await db.users.store(ada, { with: EVERYTHING })).toBe(false);
    expect(ada).toEqual(author('Ada'));
    expect(await db.users.count()).toBe(0);
    stop();
    await db.users.store(ada, { with: EVERYTHING });
    expect(await reload()).toEqual([ada]);
  });

  it('refuse a wrong path or a wrong member', async () => {
    await expect(db.users.store(author('a'), { with: 'post' as never })).rejects.toThrow(
      UnknownRelationError,
    );
    await expect(db.users.store(author('a'), { with: 'posts:id' as never })).rejects.toThrow(
      InvalidQueryError,
    );
    for (const posts of [[new Role('r')], [null], new Post('no list')])
      await expect(
        db.users.store(make(new User('a'), { posts } as never), { with: 'posts' }),
      ).rejects.toThrow(InvalidValueError);
    expect(await db.users.count()).toBe(0);
  });

  describe('what was taken out', () => {
    it("stays under the 'add' strategy", async () => {
      const ada = await db.users.save(author('Ada'), { with: 'posts' });
      await db.users.store(make(ada, { posts: [new Post('third')] }), { with: 'posts' });
      expect(await db.users.relation(ada, 'posts').count()).toBe(3);
    });

    it("is removed through its own mapper under 'replace'", async () => {
      await db.posts.store(post('p', 'kept', 'dropped'), { with: 'comments' });
      const loaded = await db.posts.with('comments', (q) => q.orderBy('id')).firstOrFail();
      await db.comments.store(make(new Comment('by someone else'), { postId: loaded.id }));
      const removed: string[] = [];
      db.on('removed', Comment, ({ body }) => removed.push(body));
      loaded.comments.pop();
      await db.posts.store(loaded, { with: 'comments' });
      expect(removed).toEqual(['dropped']);
      expect(await db.comments.onlyTrashed().pluck('body')).toEqual(['dropped']);
    });

    it('makes room for its replacement', async () => {
      const ada = await db.users.save(author('Ada'), { with: 'profile' });
      await db.users.store(make(ada, { profile: new Profile('new') }), { with: 'profile' });
      expect(await db.rows('profiles', 'bio')).toEqual([['new']]);
      await db.users.store(make(ada, { profile: null }), { with: 'profile' });
      expect(await db.profiles.count()).toBe(0);
    });

    it('is not removed when it moved to another owner', async () => {
      const [from, to] = await db.posts.save([post('from', 'by list', 'by key', 'by relation'), post('to')], {
        with: 'comments',
      });
      const [byList, byKey, byRelation] = from.comments.splice(0);
      to.comments.push(byList);
      byKey.postId = to.id;
      byRelation.post = to;
      await db.posts.store([from, to], { with: 'comments' });
      await db.comments.store([byKey, byRelation]);
      expect(await db.comments.pluck('postId')).toEqual([to.id, to.id, to.id]);
    });

    it('is not removed when a copy took its place', async () => {
      const stored = await db.posts.save(post('p', 'old'), { with: 'comments' });
      stored.comments = [make(new Comment('edited'), { id: stored.comments[0].id })];
      await db.posts.store(stored, { with: 'comments' });
      expect(await db.rows('comments', 'body', 'deleted_at')).toEqual([['edited', null]]);
    });

    it('loses its link, while unloaded and filtered links stay', async () => {
      await db.users.store([author('a'), author('b'), author('c')], { with: 'roles' });
      const emptied = await db.users.where('name', 'a').with('roles').firstOrFail();
      const unloaded = await db.users.where('name', 'b').firstOrFail();
      const filtered = await db.users
        .where('name', 'c')
        .with('roles', (q) => q.where('name', 'c r1'))
        .firstOrFail();
      emptied.roles = [];
      filtered.roles.pop();
      await db.users.store([emptied, unloaded, filtered], { with: 'roles' });
      expect((await reload()).map(({ roles }) => roles.map(({ name }) => name))).toEqual([
        [],
        ['b r1', 'b r2'],
        ['c r2'],
      ]);
      expect(await db.roles.count()).toBe(6);
    });

    it('is never inferred from a list that was assigned without loading', async () => {
      await db.users.store(author('a'), { with: 'roles' });
      await db.users.store(make(await db.users.firstOrFail(), { roles: [new Role('third')] }), {
        with: 'roles',
      });
      expect(await db.rows('roles_users', 'level')).toHaveLength(3);
    });
  });

  describe('pivot values', () => {
    async function withPivots() {
      await db.users.store(author('a'), { with: 'roles' });
      return db.users.with('roles', (q) => q.withPivot('level').orderBy('id')).firstOrFail() as Promise<any>;
    }

    it('are written when edited', async () => {
      const ada = await withPivots();
      ada.roles[1].pivot.level = 5;
      await db.users.store(ada, { with: 'roles' });
      expect(await db.rows('roles_users', 'level')).toEqual([[1], [5]]);
      ada.roles[1].pivot.level = 1;
      await rolledBack(db.orm, () => db.users.store(ada, { with: 'roles' }));
      await db.users.store(ada, { with: 'roles' });
      expect(await db.rows('roles_users', 'level')).toEqual([[1], [1]]);
    });

    it("do not undo someone else's write when they were not edited", async () => {
      const ada = await withPivots();
      const theirs = db.users.relation(await db.users.firstOrFail(), 'roles');
      await theirs.updatePivot(ada.roles[0].id, { level: 9 });
      await theirs.detach(ada.roles[1].id);
      expect(await db.sent(() => db.users.store(ada, { with: 'roles' }))).toEqual([]);
      for (const name of ['once', 'twice']) {
        ada.roles[0].name = name;
        await db.users.store(ada, { with: 'roles' });
      }
      expect(await db.rows('roles_users', 'level')).toEqual([[9]]);
    });
  });

  describe('a relation and its foreign key', () => {
    async function arrange() {
      const users = await db.users.save([new User('a'), new User('b'), new User('c')]);
      await db.posts.store(make(new Post('p'), { author: users[0] }));
      return { users, loaded: (await db.posts.with('author').firstOrFail()) as Post };
    }

    it('follow the key when that changed, and unload the relation', async () => {
      const { users, loaded } = await arrange();
      await db.posts.store(make(loaded, { authorId: users[1].id }), { with: 'author' });
      expect(loaded.author).toBeUndefined();
      await db.posts.store(loaded);
      expect(await db.rows('posts', 'author_id')).toEqual([[users[1].id]]);
    });

    it('follow the relation when that changed', async () => {
      const { users, loaded } = await arrange();
      loaded.author = users[1];
      expect(db.posts.getChanges(loaded)).toEqual({ authorId: users[1].id });
      await db.posts.store(loaded);
      expect(await db.rows('posts', 'author_id')).toEqual([[users[1].id]]);
      await db.posts.store(make(loaded, { author: null }));
      expect(await db.rows('posts', 'author_id')).toEqual([[null]]);
    });

    it('throw when both changed and disagree', async () => {
      const { users, loaded } = await arrange();
      await expect(db.posts.store(make(loaded, { author: users[1], authorId: users[2].id }))).rejects.toThrow(
        /disagree/,
      );
      expect(await db.posts.store(make(loaded, { authorId: users[1].id }))).toBe(true);
    });

    it('say so when the related entity has no key yet', async () => {
      await expect(db.posts.store(make(new Post('p'), { author: new User('new') }))).rejects.toThrow(
        /with: 'author'/,
      );
    });
  });

  describe('removing', () => {
    it('takes children first, and only the links of a many-to-many', async () => {
      const [ada, bob] = await db.users.save([author('Ada'), author('Bob')], { with: EVERYTHING });
      const order: string[] = [];
      db.on('removed: *', (_, { mapper }) => order.push(mapper.definition.name));
      await db.users.forceRemove(ada, { with: EVERYTHING });
      expect(order).toEqual(['Comment', 'Comment', 'Post', 'Post', 'Profile', 'User']);
      expect(await reload()).toEqual([bob]);
      expect([await db.posts.withTrashed().count(), await db.roles.count()]).toEqual([2, 4]);
      await db.users.store(ada, { with: EVERYTHING });
      expect(await reload()).toEqual([ada, bob]);
    });

    it('takes what an entity points at last', async () => {
      const stored = await db.posts.save(make(new Post('p'), { author: new User('Ada') }), {
        with: 'author',
      });
      await db.posts.forceRemove(stored, { with: 'author' });
      expect(await db.users.count()).toBe(0);
    });

    it('soft deletes, skips what was never stored, and leaves an unloaded relation alone', async () => {
      const [loaded, other] = await db.posts.save([post('a', 'loaded'), post('b', 'unloaded')], {
        with: 'comments',
      });
      loaded.comments.push(new Comment('never stored'));
      await db.posts.remove([loaded, await db.posts.findOrFail(other.id)], { with: 'comments' });
      expect(await db.comments.pluck('body')).toEqual(['unloaded']);
      expect(await db.comments.onlyTrashed().pluck('body')).toEqual(['loaded']);
    });

    it('is undone by a veto of the owner', async () => {
      const ada = await db.users.save(author('Ada'), { with: EVERYTHING });
      db.on('removing', User, () => false);
      expect(await db.users.forceRemove(ada, { with: EVERYTHING })).toBe(false);
      expect(await reload()).toEqual([ada]);
      expect(await db.sent(() => db.users.store(ada, { with: EVERYTHING }))).toEqual([]);
    });
  });

  describe('after a rollback', () => {
    it('a new graph is as it was, and is stored whole', async () => {
      const ada = author('Ada');
      await rolledBack(db.orm, () => db.users.store(ada, { with: EVERYTHING }));
      expect(ada).toEqual(author('Ada'));
      await db.users.store(author('Takes the keys'), { with: EVERYTHING });
      await db.users.store(ada, { with: EVERYTHING });
      expect((await reload())[1]).toEqual(ada);
    });

    it('additions, edits and removals are pending again', async () => {
      await db.users.store(author('Ada'), { with: EVERYTHING });
      const [ada] = await reload();
      ada.posts[0].comments.splice(0, 1, new Comment('replacement'));
      ada.posts[0].comments.reverse();
      ada.posts[1].title = 'edited';
      ada.roles.shift();
      ada.roles.push(new Role('added'));
      ada.profile = new Profile('replacement');
      for (let round = 0; round < 2; round++)
        await rolledBack(db.orm, () => db.users.store(ada, { with: EVERYTHING }));
      await db.users.store(ada, { with: EVERYTHING });
      expect(await reload()).toEqual([ada]);
      expect(ada.posts[1].version).toBe(2);
    });

    it('a key follows the new key of its relation', async () => {
      const stored = await db.posts.save(new Post('p'));
      stored.author = new User('Ada');
      await rolledBack(db.orm, () => db.posts.store(stored, { with: 'author' }));
      expect(stored.authorId).toBeNull();
      await db.users.store(new User('Takes the key'));
      await db.posts.store(stored, { with: 'author' });
      expect((await db.posts.with('author').firstOrFail()).author?.name).toBe('Ada');
    });
  });
});

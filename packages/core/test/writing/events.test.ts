import { DefinitionError, VetoedError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { BLOG, Post, Role, User } from './blog';
import { make, rolledBack, useSuite } from './support';

const pause = () => new Promise((resolve) => setImmediate(resolve));

describeEachDatabase('events', (database) => {
  const db = useSuite(database, BLOG);

  async function heard(work: () => unknown) {
    const events: string[] = [];
    const stop = db.on('*', async (_, { event }) => {
      await pause();
      events.push(event);
    });
    await work();
    stop();
    return events.join(' ');
  }

  it('fire in order, each awaited', async () => {
    const post = new Post('a');
    expect(await heard(() => db.posts.store(post))).toBe('storing creating created stored');
    expect(await heard(() => db.posts.store(post))).toBe('storing stored');
    expect(await heard(() => db.posts.store(make(post, { title: 'b' })))).toBe(
      'storing updating updated stored',
    );
    expect(await heard(() => db.posts.remove(post))).toBe('removing removed');
    expect(await heard(() => db.posts.restore(post))).toBe('restoring restored');
    expect(await heard(() => db.posts.find(post.id))).toBe('loaded');
    expect(await heard(() => db.posts.refresh(post))).toBe('loaded');
    expect(await heard(() => db.posts.upsert(post))).toBe('storing stored');
    expect(await heard(() => db.posts.whereKey(post.id).update({ views: 1 }))).toBe('');
    expect(await heard(() => db.posts.forceRemove(make(post, { version: post.version + 1 })))).toBe(
      'removing removed',
    );
    expect(await heard(() => db.posts.insert(post))).toBe('storing creating created stored');
  });

  it('fire for each entity of a list, around one statement', async () => {
    const log: string[] = [];
    db.on('creating', User, (user) => log.push(`creating ${user.name} ${user.id}`));
    db.on('created', User, (user) => log.push(`created ${user.name} ${user.id}`));
    const [a, b] = [new User('a'), new User('b')];
    // MySQL has no RETURNING: it inserts so short a list row by row, and then selects the defaults.
    expect(await db.sent(() => db.users.store([a, b]))).toHaveLength(database.product === 'mysql' ? 5 : 3);
    expect(log).toEqual([
      'creating a undefined',
      'creating b undefined',
      `created a ${a.id}`,
      `created b ${b.id}`,
    ]);
  });

  it('tell a listener what changes, and what it replaces', async () => {
    const contexts: Record<string, unknown> = {};
    db.on('*', User, (_, context) => (contexts[context.event] = context));
    const ada = await db.users.save(new User('Ada'));
    expect(contexts.creating).toMatchObject({ isNew: true, changes: { name: 'Ada' }, mapper: db.users });
    expect(contexts.created).toMatchObject({ isNew: true, affectedRows: 1, withoutGlobalScopes: false });

    const later = db.tick();
    await db.users.store(make(ada, { name: 'Countess' }), { withoutGlobalScopes: true });
    expect(contexts.updating).toEqual(
      expect.objectContaining({
        isNew: false,
        changes: { name: 'Countess' },
        previous: { name: 'Ada' },
        withoutGlobalScopes: true,
      }),
    );
    expect(contexts.updated).toMatchObject({
      changes: { name: 'Countess', updatedAt: later },
      previous: { name: 'Ada' },
    });

    await db.users.store(ada);
    expect(contexts.stored).toEqual(expect.objectContaining({ affectedRows: 0, changes: {} }));
  });

  it('write what a listener changes, and show that to the next listener', async () => {
    const ada = await db.users.save(new User('Ada'));
    let seen;
    db.on('updating', User, (user) => (user.email = `${user.name}@x`));
    db.on('updating', User, (_, { changes }) => (seen = changes));
    await db.users.store(make(ada, { name: 'b' }));
    expect(seen).toEqual({ name: 'b', email: 'b@x' });
    expect(await db.rows('users', 'name', 'email')).toEqual([['b', 'b@x']]);
  });

  it('update an entity that only a storing listener changed', async () => {
    const ada = await db.users.save(new User('Ada'));
    db.on('storing', User, (user) => (user.karma = 1));
    expect(await heard(() => db.users.store(ada))).toBe('storing updating updated stored');
    expect(await db.rows('users', 'karma')).toEqual([[1]]);
  });

  it('write nothing when a listener takes the change back', async () => {
    const ada = await db.users.save(new User('Ada'));
    db.on('updating', User, (user, { previous }) => Object.assign(user, previous));
    expect(await db.sent(() => db.users.store(make(ada, { name: 'b' })))).toEqual([]);
  });

  it('let a listener store the entity that was just created', async () => {
    db.on('created', User, (user) => db.users.store(make(user, { email: `${user.id}@x` })));
    const list = await db.users.save([new User('a'), new User('b')]);
    expect(await db.users.orderBy('id').pluck('email')).toEqual(list.map(({ id }) => `${id}@x`));
  });

  it('let a listener store another entity of the same list', async () => {
    const [a, b] = [new User('a'), new User('b')];
    db.on('creating', User, (user) => user !== a || db.users.store(b));
    await db.users.store([b, a]);
    expect(await db.rows('users', 'name')).toEqual([['a'], ['b']]);
  });

  describe.each([
    ['storing', 'store'],
    ['updating', 'store'],
    ['removing', 'remove'],
    ['removing', 'forceRemove'],
    ['restoring', 'restore'],
  ] as const)('a veto of %s in %s', (event, method) => {
    it('undoes the list and what listeners wrote', async () => {
      const list = await db.posts.save([new Post('a'), new Post('b')]);
      if (method === 'restore') await db.posts.remove(list);
      const before = await db.posts.withTrashed().orderBy('id').get();
      db.on(event, Post, async (post) => {
        await db.roles.store(new Role('audit'));
        return post !== list[1];
      });
      expect(await db.posts[method](list.map((post) => make(post, { views: 1 })))).toBe(false);
      expect(await db.posts.withTrashed().orderBy('id').get()).toEqual(before);
      expect(list).toEqual(before.map((post) => make(post, { views: 1 })));
      expect(await db.roles.count()).toBe(0);
    });
  });

  it('stop at the first veto, which save throws', async () => {
    const later = jest.fn();
    db.on('creating', User, () => false);
    db.on('creating', User, later);
    expect(await db.users.store(new User('a'))).toBe(false);
    await expect(db.users.save(new User('a'))).rejects.toThrow(VetoedError);
    expect(later).not.toHaveBeenCalled();
    expect(await db.users.count()).toBe(0);
  });

  it('leave the surrounding transaction usable after a veto', async () => {
    db.on('creating', User, (user) => user.name !== 'vetoed');
    await db.orm.transaction(async () => {
      await db.users.store(new User('before'));
      await db.users.store([new User('listed'), new User('vetoed')]);
      await db.users.store(new User('later'));
    });
    expect(await db.rows('users', 'name')).toEqual([['before'], ['later']]);
  });

  it('take only false as a veto, and only before the write', async () => {
    for (const falsy of [0, null, '']) db.on('creating', User, () => falsy);
    db.on('created', User, () => false);
    db.on('stored', User, () => false);
    expect(await db.users.store(new User('a'))).toBe(true);
    expect(await db.users.count()).toBe(1);
  });

  it.each(['created', 'stored'] as const)('undo an insert when a listener of %s throws', async (event) => {
    const problem = new Error('no');
    const stop = db.on(event, User, () => Promise.reject(problem));
    const ada = new User('Ada');
    await expect(db.users.store(ada)).rejects.toBe(problem);
    await db.orm.transaction(() => expect(db.users.store(ada)).rejects.toBe(problem));
    expect(await db.users.count()).toBe(0);
    expect(ada).toEqual(new User('Ada'));
    stop();
    await db.users.store(ada);
    expect(await db.users.get()).toEqual([ada]);
  });

  it.each(['updated', 'removed'] as const)('undo a write when a listener of %s throws', async (event) => {
    const ada = await db.users.save(new User('Ada'));
    db.on(event, User, () => {
      throw new Error('no');
    });
    await expect(
      db.users[event === 'updated' ? 'store' : 'remove'](make(ada, { name: 'b' })),
    ).rejects.toThrow('no');
    expect(await db.rows('users', 'name')).toEqual([['Ada']]);
    expect(db.users.getChanges(ada)).toEqual({ name: 'b' });
  });

  it('defer work to the commit, and drop it on a rollback', async () => {
    const mailed: string[] = [];
    db.on('created', User, (user) => db.orm.afterCommit(() => mailed.push(user.name)));
    await db.users.store(new User('alone'));
    await rolledBack(db.orm, () => db.users.store(new User('rolled back')));
    await db.orm.transaction(async () => {
      await db.users.store(new User('inside'));
      expect(mailed).toEqual(['alone']);
    });
    db.on('stored', User, () => Promise.reject(new Error('no')));
    await expect(db.users.store(new User('undone'))).rejects.toThrow('no');
    expect(mailed).toEqual(['alone', 'inside']);
  });

  it.each([0, 1, 3, 6, 12, 24])(
    'finish a write that a listener began %d turns later and did not await',
    async (turns) => {
      const background: Promise<unknown>[] = [];
      async function audit() {
        for (let turn = 0; turn < turns; turn++) await undefined;
        await db.roles.store([new Role('a'), new Role('b')]);
      }
      db.on('creating', Role, pause);
      db.on('stored', User, () => void background.push(audit().catch((error) => error)));
      await db.users.store(new User('Ada'));
      expect(await Promise.all(background)).toEqual([undefined]);
      expect(await db.roles.count()).toBe(2);
    },
  );

  it('are subscribed to by class, by name and by wildcard', async () => {
    const calls: string[] = [];
    for (const pattern of ['created: User', 'created: *', '*: Role', 'removed'] as const)
      db.on(pattern, (_, { event, mapper }) => calls.push(`${pattern} < ${event} ${mapper.definition.name}`));
    const stop = db.users.registerPersistenceEvent('stored', () => calls.push('mapper'));
    await db.users.remove(await db.users.save(new User('a')));
    expect(calls.splice(0)).toEqual([
      'created: User < created User',
      'created: * < created User',
      'mapper',
      'removed < removed User',
    ]);
    stop();
    await db.users.store(new User('b'));
    await db.roles.store(new Role('r'));
    expect(calls).not.toContain('mapper');
    expect(calls.filter((call) => call.startsWith('*: Role'))).toHaveLength(4);
  });

  it('refuse a name that they do not know', () => {
    expect(() => db.orm.on('craeted: User' as never, () => {})).toThrow(/created/);
    expect(() => db.orm.on('created: Usr', () => {})).toThrow(/User/);
    expect(() => db.orm.on('created', User, undefined as never)).toThrow(DefinitionError);
  });
});

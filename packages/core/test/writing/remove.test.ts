import {
  EntityNotFoundError,
  ForeignKeyViolationError,
  InvalidQueryError,
  StaleEntityError,
} from '@holloway/core';
import { BelongsTo, Field, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { BLOG, Post, Role, User } from './blog';
import { make, START, times, useSuite } from './support';

@Mapper({ globalScopes: { shop: (query) => query.where('shop', 'A') } })
class Theme {
  @Field('integer', { primary: true }) id!: number;
  @Field('string') shop!: string;
}

@Mapper()
class Folder {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Field('integer', { nullable: true }) parentId!: number | null;
  @BelongsTo(() => Folder) parent?: Rel<Folder>;
}

describeEachDatabase('removing', (database) => {
  const db = useSuite(database, { ...BLOG, themes: Theme, folders: Folder });

  it('deletes one row or a list, and no other', async () => {
    const [a, b, c] = await db.users.save(['a', 'b', 'c', 'd'].map((name) => new User(name)));
    expect(await db.sent(() => db.users.remove(a))).toHaveLength(1);
    expect(await db.users.remove([b, c])).toBe(true);
    expect(await db.rows('users', 'name')).toEqual([['d']]);
  });

  it('lets a removed entity be stored again, under its key', async () => {
    const ada = await db.users.save(new User('Ada'));
    const { id } = ada;
    await db.users.remove(ada);
    await db.users.store(ada);
    expect(await db.rows('users', 'id', 'name')).toEqual([[id, 'Ada']]);
  });

  it('is all or nothing for a list', async () => {
    const list = await db.users.save([new User('free'), new User('needed')]);
    await db.posts.store(make(new Post('p'), { author: list[1] }));
    await expect(db.users.remove(list)).rejects.toThrow(ForeignKeyViolationError);
    expect(await db.users.count()).toBe(2);
    expect(db.users.isDirty(list[0])).toBe(false);
  });

  it('takes rows that point at each other in any order', async () => {
    const chain = times(4, () => new Folder());
    chain.forEach((folder, index) => (folder.parent = chain[index - 1]));
    await db.folders.store(chain);
    await db.folders.remove([chain[1], chain[3], chain[0], chain[2]]);
    expect(await db.folders.count()).toBe(0);
  });

  it('succeeds for a row that is already gone, and tells listeners so', async () => {
    const affected: unknown[] = [];
    db.on('removed: *', (_, { affectedRows }) => affected.push(affectedRows));
    const [ada, role] = [await db.users.save(new User('Ada')), await db.roles.save(new Role('soft'))];
    const copy = await db.users.findOrFail(ada.id);
    await db.roles.whereKey(role.id).forceDelete();
    for (const user of [ada, copy, ada]) expect(await db.users.remove(user)).toBe(true);
    expect(await db.roles.remove(role)).toBe(true);
    expect(affected).toEqual([1, 0, 0, 0]);
  });

  it('throws for a gone row whose version was to be checked', async () => {
    const post = await db.posts.save(new Post('p'));
    await db.posts.whereKey(post.id).forceDelete();
    await expect(db.posts.remove(post)).rejects.toThrow(StaleEntityError);
    await expect(db.posts.forceRemove(post)).rejects.toThrow(StaleEntityError);
    await expect(db.posts.remove(make(new Post('p'), { id: post.id }))).rejects.toThrow(StaleEntityError);
  });

  it('throws for an entity that has no key', async () => {
    await expect(db.users.remove(new User('never stored'))).rejects.toThrow(EntityNotFoundError);
  });

  it('looks an untracked entity up within global scopes', async () => {
    await db.themes.store([make(new Theme(), { id: 1, shop: 'A' }), make(new Theme(), { id: 2, shop: 'B' })]);
    await db.themes.remove(make(new Theme(), { id: 1 }));
    await expect(db.themes.remove(make(new Theme(), { id: 2 }))).rejects.toThrow(EntityNotFoundError);
    expect(await db.rows('themes', 'id')).toEqual([[2]]);
    await db.themes.remove(make(new Theme(), { id: 2 }), { withoutGlobalScopes: true });
    expect(await db.rows('themes', 'id')).toEqual([]);
  });

  describe('with soft deletes', () => {
    it('marks the row, and leaves other edits pending', async () => {
      const post = await db.posts.save(new Post('stored'));
      const later = db.tick();
      await db.posts.remove(make(post, { title: 'edited' }));
      const marked = { deletedAt: later, updatedAt: later, createdAt: START, version: 2 };
      expect(post).toMatchObject(marked);
      expect(await db.posts.find(post.id)).toBeNull();
      expect(await db.posts.onlyTrashed().firstOrFail()).toMatchObject({ ...marked, title: 'stored' });
      expect(db.posts.getChanges(post)).toEqual({ title: 'edited' });
    });

    it('trashes a row that was restored since it was read as trashed', async () => {
      const role = await db.roles.save(new Role('back'));
      await db.roles.remove(role);
      await db.roles.whereKey(role.id).restore();
      await db.roles.remove(role);
      expect(await db.roles.find(role.id)).toBeNull();
    });

    it('keeps the first date when removed again', async () => {
      const post = await db.posts.save(new Post('p'));
      await db.posts.remove(post);
      db.tick();
      expect(await db.sent(() => db.posts.remove(post))).toEqual([expect.stringMatching(/^select/)]);
      await db.posts.remove(make(new Post('p'), { id: post.id }));
      expect(await db.posts.withTrashed().pluck('deletedAt')).toEqual([START]);
    });

    it('restores tracked and untracked entities', async () => {
      const [a, b] = await db.posts.save([new Post('a'), new Post('b')]);
      await db.posts.remove([a, b]);
      await db.posts.restore([a, make(new Post('b'), { id: b.id })]);
      expect(a).toMatchObject({ deletedAt: null, version: 3 });
      expect(await db.posts.count()).toBe(2);
    });

    it('deletes for good with forceRemove, trashed or not', async () => {
      const [a, b, c] = await db.posts.save([new Post('a'), new Post('b'), new Post('c')]);
      await db.posts.remove([a, b]);
      await db.posts.forceRemove([a, make(new Post('b'), { id: b.id }), c]);
      expect(await db.rows('posts', 'id')).toEqual([]);
    });

    it('cannot restore a row that is gone, or without soft deletes', async () => {
      const role = await db.roles.save(new Role('r'));
      await db.roles.forceRemove(role);
      await expect(db.roles.restore(role)).rejects.toThrow(EntityNotFoundError);
      await expect(db.users.restore(await db.users.save(new User('a')))).rejects.toThrow(InvalidQueryError);
    });
  });
});

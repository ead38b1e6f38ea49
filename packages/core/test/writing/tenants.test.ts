import { type Behavior, EntityNotFoundError, InvalidValueError } from '@holloway/core';
import { BelongsTo, BelongsToMany, Field, HasMany, Mapper, type Rel } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;
let tenant = 1;
const tenancy: Behavior = {
  fields: { tenantId: 'integer' },
  globalScopes: { tenant: (query) => query.where('tenantId', tenant) },
  onInsert: () => ({ tenantId: tenant }),
};

@Mapper({ behaviors: [tenancy], softDeletes: true })
class Tag {
  @Field('integer', KEY) id!: number;
}

@Mapper({ behaviors: [tenancy] })
class Post {
  @Field('integer', KEY) id!: number;
  @Field('integer', { nullable: true }) tagId!: number | null;
  @BelongsTo(() => Tag) tag?: Rel<Tag> | null;
  @HasMany(() => Reply) replies?: Reply[];
  @BelongsToMany(() => Tag, {
    pivot: {
      rank: { type: 'integer', default: 0 },
      secret: { type: 'string', nullable: true, hidden: true },
    },
  })
  tags?: Tag[];
  @BelongsToMany(() => Tag, { through: () => Label }) labels?: Tag[];
  @BelongsToMany(() => Tag, {
    table: 'borrowed_tags',
    constraints: (query) => query.withoutGlobalScope('tenant'),
  })
  borrowed?: Tag[];
}

@Mapper()
class Reply {
  @Field('integer', KEY) id!: number;
  @Field('integer') postId!: number;
}

@Mapper({ behaviors: [tenancy], softDeletes: true })
class Label {
  @Field('integer', KEY) id!: number;
  @Field('integer') postId!: number;
  @Field('integer') tagId!: number;
}

@Mapper()
class Plan {
  @Field('integer', { primary: true }) org!: number;
  @Field('integer', { primary: true }) id!: number;
  @HasMany(() => Seat, { foreignKey: ['org', 'planId'] }) seats?: Seat[];
}

@Mapper()
class Seat {
  @Field('integer', { primary: true }) org!: number;
  @Field('integer', { primary: true }) id!: number;
  @Field('integer') planId!: number;
  @BelongsTo(() => Plan, { foreignKey: ['org', 'planId'] }) plan?: Rel<Plan>;
}

describeEachDatabase('writing relations among tenants', (database) => {
  const db = useSuite(database, {
    tags: Tag,
    posts: Post,
    replies: Reply,
    labels: Label,
    plans: Plan,
    seats: Seat,
  });
  let theirs: Post, theirTag: Tag, ours: Post, ourTag: Tag;

  beforeEach(async () => {
    tenant = 1;
    theirTag = new Tag();
    theirs = await db.posts.save(make(new Post(), { tags: [theirTag], labels: [theirTag] }), {
      with: ['tags', 'labels'],
    });
    tenant = 2;
    [ours, ourTag] = [await db.posts.save(new Post()), await db.tags.save(new Tag())];
  });

  it("refuses another tenant's row, named by a key or by an entity that was never loaded", async () => {
    const [post, tag] = [make(new Post(), { id: theirs.id }), make(new Tag(), { id: theirTag.id })];
    const [theirTags, ourTags] = [db.posts.relation(post, 'tags'), db.posts.relation(ours, 'tags')];
    for (const write of [
      () => theirTags.detach(theirTag.id),
      () => theirTags.detach(),
      () => theirTags.sync([]),
      () => theirTags.attach(ourTag),
      () => theirTags.add(new Tag()),
      () => theirTags.updatePivot(theirTag.id, { rank: 1 }),
      () => ourTags.attach(theirTag.id),
      () => ourTags.sync([ourTag, tag]),
      () => db.posts.relation(post, 'replies').add(new Reply()),
      () => db.posts.relation(ours, 'tag').associate(tag),
    ]) {
      await expect(write()).rejects.toThrow(EntityNotFoundError);
    }
    expect(await db.rows('posts_tags', 'post_id', 'tag_id', 'rank')).toEqual([[theirs.id, theirTag.id, 0]]);
    expect([await db.replies.count(), await db.tags.count(), ours.tagId]).toEqual([0, 1, null]);
  });

  it("refuses another tenant's row, named by the edited key of a loaded entity", async () => {
    ourTag.id = theirTag.id;
    await expect(db.posts.relation(ours, 'tags').attach(ourTag)).rejects.toThrow(EntityNotFoundError);
    ours.id = theirs.id;
    await expect(db.posts.relation(ours, 'tags').detach()).rejects.toThrow(EntityNotFoundError);
    expect(await db.rows('posts_tags', 'post_id', 'tag_id')).toEqual([[theirs.id, theirTag.id]]);
  });

  it('takes its own keys, trashed ones too, and those that the relation may see', async () => {
    const tags = db.posts.relation(make(new Post(), { id: ours.id }), 'tags');
    await db.tags.remove(ourTag);
    await tags.attach(ourTag.id);
    expect(await tags.detach([ourTag.id, ourTag.id + 100])).toBe(1);
    await db.posts.relation(ours, 'borrowed').attach(theirTag.id);
    expect(await db.posts.relation(ours, 'borrowed').count()).toBe(1);
  });

  it('looks nothing up for entities that were loaded', async () => {
    const sent = await db.sent(() => db.posts.relation(ours, 'tags').attach(ourTag));
    expect(sent.filter((sql) => /from ["`](posts|tags)["`]/.test(sql))).toEqual([]);
  });

  it("lifts a pivot's scopes in a call that goes without them, but not its soft deletes", async () => {
    const unscoped = { withoutGlobalScopes: true } as const;
    const post = await db.posts.load(
      await db.posts.withoutGlobalScopes().findOrFail(theirs.id),
      'labels',
      unscoped,
    );
    expect(post.labels).toMatchObject([{ id: theirTag.id }]);
    await db.posts.store(make(post, { labels: [] }), { with: 'labels', ...unscoped });
    expect((await db.posts.load(post, 'labels', unscoped)).labels).toEqual([]);
  });

  it('keeps a hidden pivot field out of a loaded pivot', async () => {
    await db.posts.relation(ours, 'tags').attach(ourTag);
    const post = await db.posts.with('tags', (query) => query.withPivot()).findOrFail(ours.id);
    await db.posts.relation(post, 'tags').updatePivot(ourTag, { rank: 2, secret: 'key' });
    expect(JSON.stringify([post, db.orm.serialize(post)])).not.toContain('secret');
    expect(post.tags[0].pivot).toEqual({ rank: 2 });
  });

  it('never moves an entity to another tenant through a shared key', async () => {
    const [first, second, foreign] = await db.plans.save(
      [
        [1, 1],
        [1, 2],
        [2, 1],
      ].map(([org, id]) => make(new Plan(), { org, id })),
    );
    await db.seats.store(make(new Seat(), { id: 7, plan: first }));
    const find = () => db.seats.findOrFail({ org: 1, id: 7 });
    for (const write of [
      (seat: Seat) => db.seats.store(make(seat, { plan: foreign })),
      (seat: Seat) => db.seats.relation(seat, 'plan').associate(foreign),
      (seat: Seat) => db.plans.relation(foreign, 'seats').add(seat),
      (seat: Seat) => db.plans.store(make(foreign, { seats: [seat] }), { with: 'seats' }),
    ]) {
      await expect(write(await find())).rejects.toThrow(InvalidValueError);
    }
    await db.seats.store(make(await find(), { plan: second }));
    expect(await db.rows('seats', 'org', 'id', 'plan_id')).toEqual([[1, 7, 2]]);
  });
});

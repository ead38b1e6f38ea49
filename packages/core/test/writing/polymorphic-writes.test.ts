import {
  BelongsTo,
  BelongsToMany,
  Field,
  HasMany,
  Mapper,
  MorphMany,
  MorphTo,
  type Rel,
} from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import { make, rolledBack, START, useSuite } from './support';

const KEY = { primary: true, generated: 'increment' } as const;

@Mapper()
class Owner {
  @Field('integer', KEY) id!: number;
}

@Mapper({ discriminator: 'kind', discriminatorValue: 'task' })
class Task {
  @Field('integer', KEY) id!: number;
  @Field('string') title = '';
}

@Mapper({ discriminatorValue: 'review', timestamps: true })
class Review extends Task {
  @Field('integer', { nullable: true }) ownerId!: number | null;
  @Field('dateTimeTz', { nullable: true }) updatedAt!: Date;
  @BelongsTo(() => Owner, { eager: true }) owner?: Rel<Owner> | null;
}

@Mapper()
class Flag {
  @Field('integer', KEY) id!: number;
  @Field('integer') subjectId!: number;
  @Field('string') subjectType!: string;
  @MorphTo({ review: () => Review, task: () => Task }) subject?: Rel<Task> | null;
}

@Mapper()
class Page {
  @Field('string', { primary: true }) slug!: string;
  @Field('string', { nullable: true, unique: true }) code?: string | null;
  @MorphMany(() => Remark, { foreignKey: 'aboutId', typeKey: 'aboutType', type: 'page' }) remarks?: Remark[];
  @HasMany(() => Remark, { foreignKey: 'code', localKey: 'code' }) coded?: Remark[];
  @BelongsToMany(() => Owner, { through: () => Watch, foreignPivotKey: 'slug' }) watchers?: Owner[];
}

@Mapper()
class Remark {
  @Field('integer', KEY) id!: number;
  @Field('string') aboutId!: string;
  @Field('string') aboutType!: string;
  @Field('string', { nullable: true }) code?: string | null;
}

@Mapper()
class Watch {
  @Field('integer', KEY) id!: number;
  @Field('string') slug!: string;
  @Field('integer') ownerId!: number;
}

describeEachDatabase('subclasses and natural keys', (database) => {
  const db = useSuite(database, {
    owners: Owner,
    tasks: Task,
    flags: Flag,
    pages: Page,
    remarks: Remark,
    watches: Watch,
  });

  it('give a morph-to the type of the nearest class', async () => {
    const subjects = await db.tasks.save([new Review(), new Task()]);
    await db.flags.store(subjects.map((subject) => make(new Flag(), { subject })));
    expect(await db.flags.orderBy('id').pluck('subjectType')).toEqual(['review', 'task']);
  });

  it("move a subclass's timestamps in an update through the root", async () => {
    await db.tasks.store([new Review(), new Task()]);
    const later = db.tick();
    await db.tasks.query().allRows().update({ title: 'all' });
    expect(await db.orm.getMapper(Review).first()).toMatchObject({ createdAt: START, updatedAt: later });
    expect((await db.rows('tasks', 'id', 'updated_at'))[1][1]).toBeNull();
  });

  it("load a subclass's eager relation through the root, on that subclass alone", async () => {
    const owner = await db.owners.save(new Owner());
    await db.tasks.store([make(new Review(), { owner }), new Task()]);
    for (const identityMap of [false, true]) {
      const [review, task] = await db.orm.context(
        () => db.tasks.get().then(() => db.tasks.orderBy('id').get()),
        { identityMap },
      );
      expect(review).toHaveProperty('owner', owner);
      expect(task).not.toHaveProperty('owner');
    }
    expect(await db.sent(() => db.tasks.without('owner' as never).get())).toHaveLength(1);
  });

  it('take the rows that point at a changed key along, loaded or not', async () => {
    const page = make(new Page(), {
      slug: 'old',
      code: 'x',
      remarks: [new Remark()],
      watchers: [new Owner()],
    });
    await db.pages.store(page, { with: ['remarks', 'watchers'] });
    await db.remarks.store(
      ['page', 'other'].map((aboutType) => make(new Remark(), { aboutId: 'old', aboutType })),
    );
    page.slug = 'new';
    await rolledBack(db.orm, () => db.pages.store(page, { with: 'remarks' }));
    expect(page.remarks?.[0].aboutId).toBe('old');
    await db.pages.store(page, { with: 'remarks' });
    expect(await db.remarks.orderBy('id').pluck('aboutId')).toEqual(['new', 'new', 'old']);
    expect(await db.watches.pluck('slug')).toEqual(['new']);
    expect(page.remarks?.map((remark) => [remark.aboutId, db.remarks.isDirty(remark)])).toEqual([
      ['new', false],
    ]);
  });

  it('take the loaded children of another unique key along, if the store names them', async () => {
    const page = make(new Page(), {
      slug: 'a',
      code: 'old',
      coded: [make(new Remark(), { aboutId: '', aboutType: '' })],
    });
    await db.pages.store(page, { with: 'coded' });
    await db.pages.store(make(page, { code: 'new' }), { with: 'coded' });
    expect(await db.remarks.pluck('code')).toEqual(['new']);
  });
});

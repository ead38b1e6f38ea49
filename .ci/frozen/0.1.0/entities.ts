import {
  type Behavior,
  blameable,
  defineMapper,
  defineType,
  type RelationKind,
  sql,
  type Target,
} from '@holloway/core';
import {
  BelongsTo,
  BelongsToMany,
  CustomMany,
  CustomOne,
  Embedded,
  Field,
  HasMany,
  HasOne,
  Inherit,
  Mapper,
  MorphMany,
  MorphOne,
  MorphTo,
  type Rel,
  Relation,
} from '@holloway/decorators';

export const request = { tenant: 1 };
const KEY = { primary: true, generated: 'increment' } as const;

export class Money {
  constructor(readonly cents: bigint) {}
}

export const money = defineType({
  base: 'bigint',
  toDatabase: (value: Money) => value.cents,
  fromDatabase: (cents) => new Money(cents),
});

const tenancy: Behavior = {
  fields: { tenant: { type: 'integer', index: true } },
  globalScopes: { tenant: (query) => query.where('tenant', request.tenant) },
  onInsert: () => ({ tenant: request.tenant }),
  onUpdate: () => ({}),
  listeners: { removing: (entity, { mapper }) => mapper.getField(entity, 'tenant') === request.tenant },
};

const newestOf: RelationKind<{ target: Target }> = {
  define: ({ target }) => ({
    kind: 'hasOne',
    target,
    foreignKey: 'authorId',
    constraints: (query) => query.orderBy('id', 'desc'),
  }),
};

export class Address {
  @Field('string') city!: string;
  @Field('string', { length: 2, fixed: true }) country!: string;
}

@Mapper({
  table: 'people',
  timestamps: true,
  perPage: 2,
  behaviors: [blameable(() => 'root', { updatedBy: false })],
  indexes: [{ fields: ['name', 'age'], name: 'by_name' }],
})
export class User {
  @Field('integer', KEY) id!: number;
  @Field({ length: 40, unique: true, comment: 'As printed' }) name: string;
  @Field('tinyint', { unsigned: true, column: 'years' }) age: number;
  @Field('string', { hidden: true, default: 'secret' }) password!: string;
  @Field('json', { nullable: true }) settings?: { theme: string } | null;
  @Field('simpleArray', { default: [] }) skills!: string[];
  @Field(money, { nullable: true }) credit?: Money | null;
  @Field('dateTimeTz', { nullable: true }) createdAt!: Date;
  @Embedded(() => Address, { nullable: true, prefix: 'home_' }) address?: Address | null;
  @HasMany(() => Post, { foreignKey: 'authorId', saveStrategy: 'replace' }) posts?: Post[];
  @HasOne(() => Post, { foreignKey: 'authorId', constraints: (query) => query.orderBy('id') })
  firstPost?: Rel<Post> | null;
  @Relation(newestOf, { target: () => Post }) newestPost?: Rel<Post> | null;
  @BelongsToMany(() => Role, {
    table: 'grants',
    foreignPivotKey: 'person',
    relatedPivotKey: 'role',
    pivot: { level: { type: 'integer', default: 1 } },
  })
  roles?: Role[];
  @MorphOne(() => Comment, { inverse: 'subject' }) remark?: Rel<Comment> | null;
  @CustomMany({
    load: (db) => db.selectFrom('people').select(['id', 'years']).execute(),
    match: (user, row) => Number(row.years) > Number(user.age),
    map: (row) => ({ id: row.id }),
  })
  elders?: { id: number }[];
  @CustomOne({
    load: (db) => db.selectFrom('posts').selectAll().execute(),
    parentKey: (user) => user.id,
    rowKey: (row) => row.author_id,
    entity: () => Post,
  })
  anyPost?: Rel<Post> | null;

  constructor(name: string, age: number) {
    this.name = name;
    this.age = age;
  }
}

@Mapper<Post>({
  softDeletes: true,
  version: true,
  behaviors: [tenancy],
  globalScopes: { real: (query) => query.where('views', '>=', 0) },
})
export class Post {
  @Field('integer', KEY) id!: number;
  @Field('integer', { nullable: true }) authorId!: number | null;
  @Field('string', { unique: 'titles' }) title: string;
  @Field('integer', { default: sql`0` }) views!: number;
  @Field('decimal', { precision: 8, scale: 2, default: '0' }) price!: string;
  @Field('enum', { values: ['draft', 'live'], default: 'draft' }) state!: 'draft' | 'live';
  @Field('integer') version!: number;
  @BelongsTo(() => User, { onDelete: 'set null' }) author?: Rel<User> | null;
  @MorphMany(() => Comment, { inverse: 'subject', wrapAs: Set }) comments?: Set<Comment>;

  constructor(title: string) {
    this.title = title;
  }
}

@Mapper()
export class Role {
  @Field('uuid', { primary: true, generated: 'uuid' }) id!: string;
  @Field('string') name = 'admin';
}

@Mapper({ sequence: { table: 'comment_keys' } })
export class Comment {
  @Field('bigint', { primary: true, generated: 'sequence', as: 'number' }) id!: number;
  @Field('string') subjectType!: string;
  @Field('integer') subjectId!: number;
  @MorphTo({ post: () => Post, user: () => User }) subject?: Post | User | null;
}

@Mapper({ discriminator: 'kind' })
export abstract class Task {
  @Field('integer', KEY) id!: number;
  @Field('string') kind!: string;
  @Field('integer') targetId!: number;
  @Inherit() target?: Post | null;
}

@Mapper({ discriminatorValue: 'review' })
export class Review extends Task {
  @BelongsTo(() => Post) override target?: Post | null = undefined;
}

/** Mapped without decorators, on a second connection. */
export class Seat {
  row!: string;
  place!: number;
  #holder = '';

  static readonly definition = defineMapper(this, {
    connection: 'venue',
    instantiate: (): object => new Seat(),
    naming: { table: (name) => `venue_${name.toLowerCase()}` },
    fields: {
      row: { type: 'string', primary: true },
      place: { type: 'smallint', primary: true },
      holder: {
        type: 'text',
        access: {
          get: (seat: Seat) => seat.#holder,
          set: (seat: Seat, holder: string) => (seat.#holder = holder),
        },
      },
    },
  });

  book(holder: string): this {
    this.#holder = holder;
    return this;
  }
}

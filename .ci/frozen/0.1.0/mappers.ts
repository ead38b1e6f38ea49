// Mapper classes with members of their own, under names that a later release might want.
import assert from 'node:assert/strict';
import { defineMapper, EntityMapper, type Holloway, type Key, type Query } from '@holloway/core';
import { Post, Role, User } from './entities';

export class UserMapper extends EntityMapper<User> {
  static entity = User;
  private cache = new Map<string, User>();
  protected explain = 'A mapper of people.';
  readonly mapper = 'users';

  async create(name: string, age: number): Promise<User> {
    const user = await this.save(this.make(name, age));
    this.cache.set(name, user);
    return user;
  }

  make(name: string, age: number): User {
    return new User(name, age);
  }

  fill(count: number): string[] {
    return [...this.cache.keys()].slice(0, count);
  }

  async groupBy(keyOf: (user: User) => string): Promise<Record<string, string[]>> {
    const groups: Record<string, string[]> = {};
    for (const user of await this.orderBy('id').get()) (groups[keyOf(user)] ??= []).push(user.name);
    return groups;
  }

  async firstOrCreate(name: string): Promise<User> {
    return (await this.where('name', name).first()) ?? this.create(name, 0);
  }

  scopeOlderThan(query: Query<User>, age: number) {
    return query.where('age', '>', age);
  }

  scopeTotalAge(query: Query<User>) {
    return query.sum('age');
  }

  filterSearch(query: Query<User>, text: string) {
    return query.whereContains('name', text, { caseInsensitive: true });
  }
}

const never = (): never => assert.fail("Holloway called a member that is the application's own.");

/** Holloway must never call these, whatever it comes to mean by their names. */
export class RoleMapper extends EntityMapper<Role> {
  static entity = Role;
  create = never;
  make = never;
  fill = never;
  cache = never;
  updateOrCreate = never;
  inputSchema = never;
  jsonSchema = never;
  fromParams = never;
  batchFind = never;
  batchRelation = never;
  aggregate = never;
  having = never;
  withComputed = never;
  whereFullText = never;
  orderByRelevance = never;
  orderByJson = never;
  whereJsonContains = never;
  loadCount = never;
  addSelect = never;
  withRecursive = never;
  updateAndGet = never;
  // A query has these, and a mapper does not.
  update = never;
  delete = never;
  increment = never;
}

export interface ContactFields {
  id: number;
  name: string;
}

export class Contact {
  constructor(readonly attributes: Partial<ContactFields>) {}
}

/** Overrides each hook. */
export class ContactMapper extends EntityMapper<Contact, ContactFields> {
  static entity = defineMapper(Contact, {
    fields: { id: { type: 'integer', primary: true, generated: 'increment' }, name: 'string' },
  });
  readonly calls: string[] = [];

  override boot(): void {
    this.addGlobalScope('named', (query) => query.where('name', '!=', ''));
    this.registerPersistenceEvent('created', (_, { event }) => this.calls.push(event));
  }

  override hydrate(record: Partial<ContactFields>): Contact {
    return new Contact(record);
  }

  override dehydrate(contact: Contact): object {
    return contact.attributes;
  }

  override getIdentifier(contact: Contact): unknown {
    return contact.attributes.id;
  }

  override setIdentifier(contact: Contact, id: number): void {
    contact.attributes.id = id;
  }

  override storeEntity(contact: Contact): Promise<boolean> {
    this.calls.push('storeEntity');
    return super.storeEntity(contact);
  }

  override currentTime(): Date {
    return new Date(0);
  }
}

abstract class Repository<Entity extends object> {
  constructor(protected readonly mapper: EntityMapper<Entity>) {}

  get(key: Key) {
    return this.mapper.findOrFail(key);
  }
}

class Posts extends Repository<Post> {}

export async function useOwnMembers(orm: Holloway): Promise<void> {
  const users = orm.getMapper(UserMapper);
  await users.create('Ada', 36);
  await users.firstOrCreate('Bo');
  assert.deepEqual(users.fill(1), ['Ada']);
  assert.deepEqual(await users.groupBy(({ age }) => (age > 17 ? 'adult' : 'child')), {
    adult: ['Ada'],
    child: ['Bo'],
  });
  assert.equal(await users.scope('olderThan', 1).where('search', 'AD').count(), 1);
  assert.equal((await users.scope('totalAge')) satisfies number, 36);

  const contacts = orm.getMapper(ContactMapper);
  const contact = new Contact({ name: 'Cy' });
  await contacts.store(contact);
  assert.deepEqual([contact.attributes.id, contacts.calls], [1, ['storeEntity', 'created']]);
  assert.deepEqual((await contacts.where('name', 'Cy').firstOrFail()).attributes, { id: 1, name: 'Cy' });
}

export async function castAndReassign(orm: Holloway): Promise<void> {
  const cast = orm.getMapper(User) as UserMapper;
  assert.equal(cast.make('Di', 1).name, 'Di');
  assert.equal((orm.getMapper(Role) as RoleMapper).create, never);

  let users = orm.getMapper(User);
  users = orm.getMapper(UserMapper);
  users = orm.getMapper(new User('Ed', 2));
  const annotated: EntityMapper<User> = cast;
  users = annotated;
  assert.equal(users, cast);

  let roles = orm.getMapper(Role);
  roles = orm.getMapper(RoleMapper);
  const all: EntityMapper<Role>[] = [roles];
  assert.ok(all[0] instanceof EntityMapper);

  const double: Pick<EntityMapper<Post>, 'store' | 'count'> = {
    store: async () => true,
    count: async () => 7,
  };
  assert.equal(await (double as EntityMapper<Post>).count(), 7);
  const extended: EntityMapper<Post> & { create(title: string): Post } = Object.assign(orm.getMapper(Post), {
    create: (title: string) => new Post(title),
  });
  const post = await extended.save(extended.create('Cast'));
  assert.equal((await new Posts(extended).get(post.id)).title, 'Cast');
  await extended.forceRemove(post);
}

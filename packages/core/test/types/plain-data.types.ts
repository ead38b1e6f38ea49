import type { DataMapper, EntityMapper } from '@holloway/core';
import { exactly, orm, Post, PostMapper, Role, User } from './model';

const users = orm.mapper(User);
exactly<DataMapper<User>>()(users);
declare const admin: Role;
declare const body: unknown;

async function results() {
  exactly<User>()(users.make({ name: 'Ada', visits: 1, labels: ['a'], address: { city: 'Lyon' } }));
  exactly<User[]>()(await users.create([{ name: 'Ada' }, { email: null }]));
  exactly<User>()(await users.firstOrCreate({ name: 'Ada' }, { status: 'active' }));
  exactly<User>()(users.fill(await users.firstOrFail(), body, { only: ['name', 'address.city'] }));

  const ada = await users.create({
    name: 'Ada',
    posts: [{ title: 'Notes', comments: [{ body: 'Yes' }] }],
    roles: [admin, { name: 'new', pivot: { level: 1 } }],
  });
  exactly<string>()(ada.posts[0].comments[0].body);
  exactly<string>()(ada.roles[0].name);
  // @ts-expect-error the data held no profile
  ada.profile.bio;

  const released: EntityMapper<User> = users;
  const posts = orm.mapper(PostMapper);
  posts.mailer.send();
  exactly<Post>()(await posts.create({ title: 'Notes' }));
  return released;
}

function mistakes(user: User) {
  // @ts-expect-error no such field
  users.make({ name: 'Ada', emial: null });
  // @ts-expect-error no such field, one level down
  void users.create({ posts: [{ title: 'Notes', viewCuont: 1 }] });
  // @ts-expect-error no such field, in a list
  void users.create([{ name: 'Ada', emial: null }]);
  // @ts-expect-error no such part
  users.make({ address: { city: 'Lyon', town: 'Lyon' } });
  // @ts-expect-error not one of the values
  users.make({ status: 'asleep' });
  // @ts-expect-error only is required
  users.fill(user, body);
  // @ts-expect-error no such field
  users.fill(user, body, { only: ['emial'] });
  // @ts-expect-error the released type gains no member
  orm.getMapper(User).make({});
}

void [results, mistakes];

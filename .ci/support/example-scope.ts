// What an @example may use without declaring it.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { EntityMapper, type Holloway, type Query, type RelationKind, type Target } from '@holloway/core';
import type { Factory } from '@holloway/testing';
import type * as nest from '@nestjs/common';
import type * as nestCore from '@nestjs/core';
import type { DependencyContainer } from 'tsyringe';

declare global {
  class User {
    constructor(name: string);
    id: number;
    name: string;
    email: string | null;
    role: 'admin' | 'member';
    settings: { theme?: { name: string } };
    posts?: Post[];
    roles?: Role[];
  }
  class Post {
    id: number;
    authorId: number | null;
    title: string;
    views: number;
    published: boolean;
    labels: string[];
    createdAt: Date;
    updatedAt: Date;
    author?: User | null;
    comments?: Comment[];
  }
  class Comment {
    approved: boolean;
  }
  class Role {
    name: string;
  }
  class Email {
    constructor(address: string);
    address: string;
  }
  class PostMapper extends EntityMapper<Post> {
    static entity: typeof Post;
    scopePublished(query: Query<Post>): Query<Post>;
  }

  // These are only ever named.
  class Address {}
  class Card {}
  class Customer {}
  class Image {}
  class Profile {}
  class Supplier {}
  class Transfer {}
  class Video {}

  const orm: Holloway;
  const users: EntityMapper<User>;
  const posts: EntityMapper<Post>;
  const ada: User;
  const grace: User;
  const post: Post;
  const admin: Role;
  const userFactory: Factory<User, User, 'admin'>;
  const postFactory: Factory<Post>;
  const hasLatest: RelationKind<{ target: Target }>;
  const session: AsyncLocalStorage<{ userId: number }>;
  function currentTenant(): number;
  function notify(entity: object): Promise<void>;

  const container: DependencyContainer;
  const app: nest.INestApplication;
  const catchEverything: nest.ExceptionFilter;
  const Get: typeof nest.Get;
  const Module: typeof nest.Module;
  const HttpAdapterHost: typeof nestCore.HttpAdapterHost;
}

// A mapper class with injected dependencies has private members, and its scopes and filters are typed all the same.
import { EntityMapper, type Holloway, type Query } from '@holloway/core';

class Post {
  id!: number;
  title!: string;
  published!: boolean;
}

class PostMapper extends EntityMapper<Post> {
  static entity = Post;
  protected readonly pageSize = 10;
  readonly #prefix = 'tag:';

  constructor(private readonly mailer: { send(post: Post): void }) {
    super();
  }

  scopePublished(q: Query<Post>) {
    return q.where('published', true);
  }

  filterTag(q: Query<Post>, tag: string) {
    return q.whereContains('title', this.#prefix + tag);
  }

  recent() {
    return this.scope('published').where('tag', 'sql').latest().limit(this.pageSize).get();
  }

  either(tag: string) {
    return this.where((q) => q.where('tag', tag).orWhere((other) => other.scope('published'))).get();
  }
}

export async function fromOutside(orm: Holloway): Promise<Post[][]> {
  const posts = orm.getMapper(PostMapper);
  // @ts-expect-error There is no such scope.
  posts.scope('publishd');
  // @ts-expect-error The filter takes text.
  posts.where('tag', 7);
  // @ts-expect-error It does so inside a group too.
  posts.where((q) => q.where('tag', 7));
  return [
    await posts.recent(),
    await posts.either('sql'),
    await posts.where('tag', 'sql').scope('published').get(),
  ];
}

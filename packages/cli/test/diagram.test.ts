import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectOneLineError, Project, ROOT } from './support/project';

const ID = "id: { type: 'integer', primary: true }";

function mapping(source: string, settings = '') {
  return new Project({
    'holloway.config.mjs': `
      import { defineMapper } from '@holloway/core';
      const mappers = [];
      const map = (entity, options) => mappers.push(defineMapper(entity, options));
      ${source}
      export default { mappers, ${settings} };`,
  });
}

describe('diagram', () => {
  it('gives the diagram that the docs show for the entities beside it', async () => {
    const docs = readFileSync(join(ROOT, 'docs/cli.md'), 'utf8');
    const files = [...docs.matchAll(/```ts file=(\S+)\n([^]*?)```/g)].map(([, name, text]) => [name, text]);
    const project = new Project(Object.fromEntries(files));
    await project.output('diagram', '--out', 'docs/schema.md');
    expect(project.read('docs/schema.md')).toBe(/```mermaid\n[^]*?```\n/.exec(docs)![0]);
  });

  it('draws only the tables that --include and --exclude choose, and the lines between them', async () => {
    const project = mapping(
      `class User {} class Post {} class PostLog {}
      const belongsTo = (target) => ({ kind: 'belongsTo', target: () => target });
      map(User, { fields: { ${ID} } });
      map(Post, { fields: { ${ID}, userId: 'integer' }, relations: { user: belongsTo(User) } });
      map(PostLog, { fields: { ${ID}, postId: 'integer' }, relations: { post: belongsTo(Post) } });`,
    );
    const text = await project.output('diagram', '--include', 'users,post*', '--exclude', '*_logs');
    expect(text.match(/^ {2}".*/gm)).toEqual([
      '  "users" {',
      '  "posts" {',
      '  "users" ||--o{ "posts" : "user"',
    ]);
    expectOneLineError(
      await project.holloway('diagram', '--include', 'user'),
      /"user" matches no table.*users/,
    );
  });

  it('draws one-to-one, polymorphic and inherited mappings, with no database to reach', async () => {
    const project = mapping(
      `class User {} class Admin extends User {} class Passport {} class Image {}
      map(User, { discriminator: 'kind', fields: { ${ID} }, relations: { passport: { kind: 'hasOne', target: () => Passport } } });
      map(Admin, { discriminatorValue: 'admin', fields: { level: 'integer' } });
      map(Passport, { schema: 'travel', fields: { ${ID}, userId: { type: 'integer', nullable: true } } });
      map(Image, {
        connection: 'media',
        fields: { ${ID}, ownerId: 'integer', ownerType: 'string' },
        relations: { owner: { kind: 'morphTo', targets: { user: () => User } } },
      });`,
      "url: 'sqlite:no/such/directory/app.db', connections: { media: {} }, naming: { column: (name) => name }",
    );
    expect(await project.output('diagram')).toBe(`erDiagram
  "users" {
    integer id PK
    string kind
    integer level "nullable"
  }
  "travel.passports" {
    integer id PK
    integer userId FK "nullable"
  }
  "media.images" {
    integer id PK
    integer ownerId FK
    string ownerType
  }
  "users" |o--o| "travel.passports" : "passport"
  "users" |o..o{ "media.images" : "owner"
`);
  });

  it('keeps names as text', async () => {
    const project = mapping(`map(class A {}, {
      table: '%%{init}%% "a" <b>\\n',
      fields: { ${ID}, a: { type: 'text', column: 'pk' }, b: { type: 'text', column: '2 direction LR' } },
    });`);
    expect(await project.output('diagram')).toBe(`erDiagram
  "#37;#37;#123;init#125;#37;#37; #34;a#34; #60;b#62;#10;" {
    integer id PK
    text _pk "pk"
    text _2_direction_LR "2 direction#32;LR"
  }
`);
  });

  it('replaces a diagram, but nothing else without --force', async () => {
    const project = mapping(`map(class Note {}, { fields: { ${ID} } });`);
    project.write({ 'old.mmd': 'erDiagram\n  old {}\n', 'README.md': '# Mine\n' });
    await project.output('diagram', '--out', 'old.mmd');
    expect(project.read('old.mmd')).toBe(await project.output('diagram'));
    expectOneLineError(await project.holloway('diagram', '--out', 'README.md'), /--force/);
    expect(project.read('README.md')).toBe('# Mine\n');
    await project.output('diagram', '--out', 'README.md', '--force');
    expect(project.read('README.md')).toMatch(/^```mermaid\nerDiagram\n/);
  });
});

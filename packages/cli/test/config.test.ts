import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, expectOneLineError, LEGACY_DECORATORS, Project, ROOT, succeeded } from './support/project';

/** Two entities that import each other, with bare fields whose types only a whole-program compile can know. */
function blog(suffix: string, types = `./types${suffix}`) {
  return {
    'src/types.ts': `
      export type Email = string;
      export enum Rank { Low, High }
      export const enum Status { Draft = 'draft' }`,
    'src/global.d.ts': 'type Cents = number;',
    'src/user.ts': `
      import { Field, HasMany, Mapper } from '@holloway/decorators';
      import { Post } from './post${suffix}';
      import { Email, Rank } from '${types}';
      @Mapper() export class User {
        @Field({ primary: true }) id!: number;
        @Field() email!: Email;
        @Field() rank!: Rank;
        @Field() balance!: Cents;
        @Field() joinedAt!: Date;
        @Field() avatar!: Buffer;
        @Field() views!: bigint;
        @HasMany(() => Post) posts?: Post[];
      }`,
    'src/post.ts': `
      import { BelongsTo, Field, Mapper, type Rel } from '@holloway/decorators';
      import { Status } from '${types}';
      import { User } from './user${suffix}';
      @Mapper() export class Post {
        @Field({ primary: true }) id!: number;
        @Field() userId!: number;
        @Field({ default: Status.Draft }) status!: Status;
        @BelongsTo(() => User) user?: Rel<User>;
      }`,
    'src/index.ts': `export { User } from './user${suffix}'; export { Email } from './types${suffix}';`,
    'holloway.config.ts': `
      import { defineConfig } from '@holloway/cli';
      import { User } from './src${suffix && '/index.js'}';
      export default defineConfig({ mappers: [User] });`,
  };
}

const BLOG = `erDiagram
  "users" {
    integer id PK
    string email
    integer rank
    integer balance
    dateTimeTz joined_at
    blob avatar
    bigint views
  }
  "posts" {
    integer id PK
    integer user_id FK
    string status
  }
  "users" ||--o{ "posts" : "posts / user"
`;

const NOTE = `
  class Note {}
  const note = defineMapper(Note, { fields: { id: { type: 'integer', primary: true } } });`;
const IMPORTED_NOTE = `import { defineMapper } from '@holloway/core'; ${NOTE}`;
const NOTES = 'erDiagram\n  "notes" {\n    integer id PK\n  }\n';

describe.each(['commonjs', 'module'])('a config in a project of type %s', (type) => {
  const create = (files: object) => new Project({ 'package.json': { type }, ...files });

  it('gives the definitions that tsc gives', async () => {
    const project = create(blog('.js'));
    expect(await project.holloway('diagram')).toEqual({ code: 0, stdout: BLOG, stderr: '' });
    await project.tsc();
    expect(await project.output('diagram', '--config', 'dist/holloway.config.js')).toBe(BLOG);
  });

  it('follows extensionless imports, and the aliases and settings of an extended tsconfig', async () => {
    const project = create({
      ...blog('', '@app/types'),
      'tsconfig.json': '\uFEFF{ // comments are allowed\r\n "extends": "./config/base.json", }',
      'config/base.json': {
        compilerOptions: { ...LEGACY_DECORATORS, paths: { '@app/*': ['../src/*'] }, optionOfTheFuture: true },
      },
    });
    expect(await project.output('diagram')).toBe(BLOG);
  });

  it('takes the settings of the referenced project that holds a file', async () => {
    const project = create({
      ...blog('.ts', '#app/types.js'),
      'package.json': { type, imports: { '#app/*': './src/*' } },
      'tsconfig.json': {
        files: [],
        references: [{ path: 'tsconfig.tools.json' }, { path: 'tsconfig.app.json' }],
      },
      'tsconfig.tools.json': { include: ['*.ts'] },
      'tsconfig.app.json': { compilerOptions: LEGACY_DECORATORS, include: ['src'] },
    });
    expect(await project.output('diagram')).toBe(BLOG);
  });

  it('may use top-level await, import.meta, JSON and packages that are ESM only', async () => {
    const project = create({
      ...blog('.js'),
      'settings.json': { directory: 'db' },
      'node_modules/secrets/package.json': { type: 'module', exports: { import: './index.js' } },
      'node_modules/secrets/index.js': "export const url = async () => 'sqlite::memory:';",
      'src/here.ts': 'export default import.meta.url;',
      'holloway.config.ts': `
        import assert from 'node:assert';
        import { url } from 'secrets';
        import migrations from './settings.json';
        import here from './src/here.js';
        import { User } from './src/index.js';
        assert.match(here, /^file:.*here\\.ts$/);
        assert.equal(migrations.directory, 'db');
        export default { url: await url(), mappers: [User], migrations };`,
    });
    expect(await project.output('diagram')).toBe(BLOG);
  });

  it('may be JavaScript that imports TypeScript', async () => {
    const { 'holloway.config.ts': _, ...sources } = blog('');
    const config =
      type === 'module'
        ? "import { User } from './src/user'; export default { mappers: [User] };"
        : "module.exports = { mappers: [require('./src/user').User] };";
    expect(await create({ ...sources, 'holloway.config.js': config }).output('diagram')).toBe(BLOG);
  });

  it("tells Holloway's types from its values, in decorated signatures and in exports", async () => {
    const project = create({
      'holloway.config.ts': `
        import { Holloway, Query, sql } from '@holloway/core';
        import { Field, Mapper } from '@holloway/decorators';
        export { HollowayConfig } from '@holloway/cli';
        const injected: MethodDecorator = () => {};
        @Mapper() class Note {
          @Field({ primary: true, default: sql\`1\` }) id!: number;
          @injected use(orm: Holloway, query: Query<Note>) {}
        }
        export default { mappers: [Note] };`,
    });
    expect(await project.output('diagram')).toBe(NOTES);
  });

  it("names the place of a mistake in the user's code", async () => {
    const project = create({ 'holloway.config.ts': "import './src/bad.js';", 'src/bad.ts': '\nconst a = ;' });
    expectOneLineError(await project.holloway('diagram'), /src.bad\.ts:2:11: Expression expected/);
    project.write({ 'src/bad.ts': "interface A {\n}\nthrow new Error('no\\nsecret');" });
    expectOneLineError(await project.holloway('diagram'), /no secret \(at src.bad\.ts:3\)/);
    project.write({ 'src/bad.ts': "import './missing.js';" });
    expectOneLineError(await project.holloway('diagram'), /Cannot find module.*missing\.js/);
    expect((await project.holloway('diagram', '--verbose')).stderr).toMatch(/\n\s+at /);
  });
});

describe('a config', () => {
  const withConfig = (config: string | Buffer, name = 'holloway.config.ts') =>
    new Project({ [name]: config });

  it.each([
    ['holloway.config.mts', `${IMPORTED_NOTE} export default async () => ({ mappers: [note] });`],
    ['holloway.config.cts', `${IMPORTED_NOTE} export = { mappers: [note] };`],
    ['holloway.config.mjs', `${IMPORTED_NOTE} export default Promise.resolve({ mappers: [note] });`],
    [
      'holloway.config.cjs',
      `const { defineMapper } = require('@holloway/core'); ${NOTE} module.exports = { mappers: [note] };`,
    ],
  ])('may be %s', async (name, config) => {
    expect(await withConfig(config, name).output('diagram')).toBe(NOTES);
  });

  it.each(['utf8', 'utf16le'] as const)(
    'may be saved as %s with a byte-order mark and CRLF',
    async (encoding) => {
      const text = `\uFEFF${IMPORTED_NOTE}\nexport default { mappers: [note] };`.replaceAll('\n', '\r\n');
      expect(await withConfig(Buffer.from(text, encoding)).output('diagram')).toBe(NOTES);
    },
  );

  it('is refused where a legacy code page would change its text', async () => {
    const config = (extra: string) =>
      Buffer.from(`${IMPORTED_NOTE} export default { mappers: [note] }; ${extra}`, 'latin1');
    expect(await withConfig(config('// café')).output('diagram')).toBe(NOTES);
    for (const name of ['holloway.config.ts', 'holloway.config.mjs']) {
      expectOneLineError(
        await withConfig(config("String('café');"), name).holloway('diagram'),
        /is not UTF-8/,
      );
    }
  });

  it('is found from a directory below it, and may leave a timer running', async () => {
    const project = withConfig(
      `${IMPORTED_NOTE} setInterval(() => {}, 1000); export default { mappers: [note] };`,
    );
    project.write({ 'src/deep/file.txt': '' });
    expect(succeeded(await project.node([BIN, 'diagram'], 'src/deep'))).toBe(NOTES);
  });

  it('may use standard decorators, with no tsconfig', async () => {
    const project = withConfig(`
      import { Field, Mapper } from '@holloway/decorators';
      @Mapper() class Note { @Field('integer', { primary: true }) id!: number; }
      export default { mappers: [Note] };`);
    rmSync(project.path('tsconfig.json'));
    expect(await project.output('diagram')).toBe(NOTES);
  });

  it("is read with the defaults of the project's own TypeScript, whose API is never called", async () => {
    const project = withConfig(`
      import { Field, Mapper } from '@holloway/decorators';
      @Mapper() class Note { @Field({ primary: true }) id!: number; @Field() text!: string | null; }
      export default { mappers: [Note] };`);
    project.write({ 'tsconfig.json': { compilerOptions: { ...LEGACY_DECORATORS, strict: undefined } } });
    expect(await project.output('diagram')).toContain('string text');
    project.write({ 'node_modules/typescript/package.json': { version: '7.0.2' } });
    expectOneLineError(await project.holloway('diagram'), /Note\.text: its type cannot be inferred/);
  });

  it('needs no container for mapper classes with dependencies', async () => {
    const project = withConfig(`
      import { EntityMapper } from '@holloway/core';
      ${IMPORTED_NOTE}
      class NoteMapper extends EntityMapper<Note> {
        static entity = note;
        constructor(mailer: { check(): void }) { super(); mailer.check(); }
      }
      export default { url: 'sqlite::memory:', mappers: [NoteMapper] };`);
    expect(await project.output('diagram')).toBe(NOTES);
    expect(await project.output('schema', 'diff')).toContain('notes');
  });

  it("shares the project's copy of core with a command installed elsewhere", async () => {
    const project = new Project(blog('.js'));
    const core = project.path('node_modules/@holloway/core');
    rmSync(core);
    for (const part of ['dist', 'package.json']) {
      cpSync(join(ROOT, 'packages/core', part), join(core, part), { recursive: true });
    }
    symlinkSync(join(ROOT, 'packages/core/node_modules'), join(core, 'node_modules'), 'junction');
    expect(await project.output('diagram')).toBe(BLOG);
  });

  it.each([
    ['export const config = {};', /must export its settings as the default/],
    ['export default [];', /must export its settings as the default/],
    ['export default {};', /lists no `mappers`/],
    ['export default { mappers: {} };', /`mappers` must be a list/],
    ['export default { mapers: [] };', /"mapers".*"mappers"/],
    ["export default { migrations: 'db' };", /`migrations`/],
    ['export default { migrations: { directory: 7 } };', /`migrations.directory`/],
    ['export default { mappers: [class Plain {}] };', /Plain is not mapped/],
    ["export default () => { throw new Error('vault is locked'); };", /vault is locked/],
    ['export default new Promise(() => {});', /never ends/],
  ])('gets a one-line error for: %s', async (config, message) => {
    expectOneLineError(await withConfig(config, 'holloway.config.mjs').holloway('diagram'), message);
  });

  it('gets a one-line error when it, or its tsconfig, is missing or broken', async () => {
    const project = new Project();
    expectOneLineError(await project.holloway('schema', 'diff'), /no holloway\.config\.ts/);
    expectOneLineError(await project.holloway('diagram', '-c', 'other.ts'), /other\.ts.*no such file/);
    project.write({
      'holloway.config.ts': 'export default {};',
      'tsconfig.json': { extends: './gone.json' },
    });
    expectOneLineError(await project.holloway('diagram'), /tsconfig\.json cannot be used.*gone\.json/);
  });

  it('takes the URL from --url, then from the config, then from DATABASE_URL', async () => {
    const project = withConfig(
      `${IMPORTED_NOTE} export default { url: process.env.OWN_URL, mappers: [note] };`,
      'holloway.config.mjs',
    );
    const databases = () => project.list('.').filter((name) => name.endsWith('.db'));
    expectOneLineError(await project.holloway('schema', 'sync'), /DATABASE_URL/);
    project.env = { DATABASE_URL: 'sqlite:a.db' };
    await project.output('schema', 'sync');
    expect(databases()).toEqual(['a.db']);
    project.env = { DATABASE_URL: 'sqlite:unused.db', OWN_URL: 'sqlite:b.db' };
    await project.output('schema', 'sync', '--url', 'sqlite:c.db');
    expect(databases()).toEqual(['a.db', 'c.db']);
    await project.output('schema', 'sync');
    expect(databases()).toEqual(['a.db', 'b.db', 'c.db']);
  });
});

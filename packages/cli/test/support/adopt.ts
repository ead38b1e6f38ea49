import { LEGACY_DECORATORS, Project, succeeded } from './project';

export const STRICTEST = {
  ...LEGACY_DECORATORS,
  isolatedModules: true,
  noUnusedLocals: true,
  noImplicitOverride: true,
  exactOptionalPropertyTypes: true,
};

/**
 * Does what a team does with an existing database: introspects it, compiles the entities strictly, and runs
 * `program`, the body of a function that sees `orm` and `entities`. The diff must be empty.
 */
export async function adopt(url: string, program: string, { type = 'module', args = [] as string[] } = {}) {
  const suffix = type === 'module' ? '/index.js' : '';
  const project = new Project({
    'package.json': { type },
    'tsconfig.json': { compilerOptions: STRICTEST },
    'holloway.config.ts': `
      import { defineConfig } from '@holloway/cli';
      import * as entities from './entities${suffix}';
      export default defineConfig({ mappers: Object.values(entities) });`,
    'main.ts': `
      import { Holloway } from '@holloway/core';
      import * as entities from './entities${suffix}';
      async function program(orm: Holloway) { ${program} }
      void Holloway.connect({ url: process.env.DATABASE_URL!, mappers: Object.values(entities) }).then(async (orm) => {
        console.log(JSON.stringify({ diff: await orm.schema.diff(), result: orm.serialize(await program(orm)) }));
        await orm.close();
      });`,
  });
  project.env = { DATABASE_URL: url };
  const outcome = await project.holloway('introspect', '--url', url, '--out', 'entities', ...args);
  succeeded(outcome);
  await project.tsc();
  const { diff, result } = JSON.parse(succeeded(await project.node(['dist/main.js'])));
  expect(diff).toEqual([]);
  return { project, result, warnings: outcome.stderr };
}

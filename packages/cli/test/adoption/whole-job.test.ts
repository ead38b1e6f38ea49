import { Holloway } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { STRICTEST } from '../support/adopt';
import { Project } from '../support/project';
import { run } from '../support/sql';
import { django } from './schemas/django';
import { laravel } from './schemas/laravel';
import { postgres } from './schemas/postgres';
import { prisma } from './schemas/prisma';
import { rails } from './schemas/rails';
import type { TestSchema } from './schemas/schema';
import { typeorm } from './schemas/typeorm';
import { wordpress } from './schemas/wordpress';
import { dumpOf, factsOf } from './support/catalog';
import { holloway, loadModule } from './support/in-process';
import { loadEverything, rewriteEverything } from './support/rewrite-rows';
import { namedBy, unnamedDifferences } from './support/unnamed-differences';

const SCHEMAS = { rails, django, laravel, prisma, typeorm, wordpress, postgres };

const CONFIG = `
  import * as entities from './entities';
  export default { mappers: Object.values(entities) };`;

const NEW_FIELD =
  "\n  @Field('string', { length: 40, nullable: true, index: true }) nickname!: string | null;\n}\n";

describeEachDatabase('adopting a database', (database) => {
  const project = new Project({ 'tsconfig.json': { compilerOptions: STRICTEST } });

  async function adopt(name: string, schema: TestSchema) {
    const { prerequisites = [], statements, args = [] } = schema;
    const command = async (url: string, ...words: string[]) =>
      (await holloway([...words, '--url', url], project.path(`${name}/holloway.config.ts`))).stdout;
    const adopted = await database.create();
    await run(adopted, ...prerequisites, ...statements);
    const original = await factsOf(database, adopted);

    const out = project.path(`${name}/entities`);
    const { stderr: warnings } = await holloway(['introspect', '--url', adopted, '--out', out, ...args]);
    project.write({ [`${name}/holloway.config.ts`]: CONFIG });
    const entities = loadModule(`${out}/index.ts`);
    expect(Object.keys(entities).sort().join(' ')).toBe(schema.entities);
    expect(namedBy(warnings)(/manageSchema|no entity$|no field|no relation|do not fit/)).toEqual([]);
    expect(await command(adopted, 'schema', 'diff')).toBe('The database matches the mappers.\n');

    const orm = await Holloway.connect({ url: adopted, mappers: Object.values<any>(entities) });
    try {
      const rows = await loadEverything(orm);
      expect(Object.keys(rows).filter((entity) => rows[entity].length === 0)).toEqual([]);
      await rewriteEverything(orm);
      expect(await loadEverything(orm)).toEqual(rows);
      const mapper = (entity: string) => orm.getMapper<any>(entities[entity]);
      await schema.use({
        mapper,
        create: (entity, values) => mapper(entity).save(Object.assign(new entities[entity](), values)),
        source: (file) => project.read(`${name}/entities/${file}`),
        named: namedBy(warnings),
      });
    } finally {
      await orm.close();
    }

    const synced = await database.create();
    await run(synced, ...prerequisites);
    await command(synced, 'schema', 'sync');
    expect(unnamedDifferences(original, await factsOf(database, synced), warnings)).toEqual([]);

    await command(adopted, 'migrate', 'baseline');
    const growing = `${name}/entities/${schema.growing}`;
    project.write({ [growing]: project.read(growing).replace(/\}\n$/, NEW_FIELD) });
    await command(adopted, 'migrate', 'generate', 'add_nickname');
    expect(await command(adopted, 'migrate', 'up')).toMatch(/Applied 1 migration/);
    const fresh = await database.create();
    expect(await command(fresh, 'migrate', 'up')).toMatch(/Applied 2 migrations/);
    const dump = await dumpOf(database, adopted);
    expect(JSON.stringify(dump)).toContain('nickname');
    expect(await dumpOf(database, fresh)).toEqual(dump);
    await command(fresh, 'migrate', 'check');
  }

  for (const [name, schemaFor] of Object.entries(SCHEMAS)) {
    const schema = schemaFor(database);
    if (schema)
      it(`loads, writes, migrates and rebuilds one in the style of ${name}`, () => adopt(name, schema));
  }

  it('leaves entities and migrations that compile strictly', async () => {
    expect(project.list('rails/migrations')).toHaveLength(2);
    await project.tsc('--noEmit');
  });
});

// Start-up and type checking with a generated model of 200 entities, each related to its neighbours.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { table } from '../report.mjs';

const ENTITIES = 200;
const QUERIES = 500;
const require = createRequire(import.meta.url);
const tsc = require.resolve('typescript/bin/tsc');
const compilerOptions = require('../../test-support/user-compiler-options.json');

const HOLLOWAY = {
  folder: join(import.meta.dirname, '../dist/large-model'),
  imports:
    "import { Holloway } from '@holloway/core';\nimport { BelongsTo, Field, HasMany, Mapper } from '@holloway/decorators';",
  entity: '@Mapper()',
  key: "@Field('integer', { primary: true, generated: 'increment' })",
  field: '@Field()',
  parent: (index) => `@BelongsTo(() => E${index})`,
  children: (index) => `@HasMany(() => E${index}, { foreignKey: 'parentId' })`,
  connect: (list) => `Holloway.connect({ url: 'sqlite::memory:', mappers: [${list}] })`,
};

const TYPEORM = {
  folder: join(import.meta.dirname, '../peers/dist/large-model'),
  imports:
    "import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';",
  entity: '@Entity()',
  key: '@PrimaryGeneratedColumn()',
  field: '@Column()',
  parent: (index) => `@ManyToOne(() => E${index}, (other) => other.children)`,
  children: (index) => `@OneToMany(() => E${index}, (other) => other.parent)`,
  connect: (list) =>
    `new DataSource({ type: 'better-sqlite3', database: ':memory:', entities: [${list}] }).initialize()`,
};

const indexes = (count) => [...Array(count).keys()];

function entitiesSource(orm) {
  const classes = indexes(ENTITIES).map((index) => {
    const [before, after] = [(index + ENTITIES - 1) % ENTITIES, (index + 1) % ENTITIES];
    const fields = [
      `label${index}: string`,
      'name: string',
      'title: string',
      'score: number',
      'rank: number',
      'active: boolean',
      'seenAt: Date',
      'parentId: number',
    ];
    return `${orm.entity} export class E${index} {
      ${orm.key} id!: number;
      ${fields.map((field) => `${orm.field} ${field.replace(':', '!:')};`).join('\n')}
      ${orm.parent(before)} parent?: E${before} | null;
      ${orm.children(after)} children?: E${after}[];
    }`;
  });
  return `${orm.imports}\n${classes.join('\n')}\nexport const connect = () => ${orm.connect(
    indexes(ENTITIES)
      .map((index) => `E${index}`)
      .join(),
  )};\n`;
}

const QUERY_FORMS = [
  (mapper) =>
    `(await ${mapper}.where('name', 'a').where('score', '>', 3).orderBy('seenAt', 'desc').limit(5).get())[0].title`,
  (mapper) =>
    `(await ${mapper}.with('children.children').where('active', true).get())[0].children[0].children[0].name`,
  (mapper) =>
    `(await ${mapper}.withCount('children as ranked', (q) => q.where('rank', 1)).orderBy('ranked').get())[0].ranked`,
  (mapper) =>
    `(await ${mapper}.with('parent').with('children', (q) => q.orderBy('rank').limit(3)).firstOrFail()).children[0].score`,
  (mapper) =>
    `(await ${mapper}.select('id', 'name').whereHas('children', (q) => q.whereIn('id', [1, 2])).paginate()).data[0].name`,
];

function queriesSource() {
  const queries = indexes(QUERIES).map((index) => {
    const form = QUERY_FORMS[(index + Math.floor(index / ENTITIES)) % QUERY_FORMS.length];
    return `export async function q${index}(orm: Holloway) { return ${form(`orm.getMapper(model.E${index % ENTITIES})`)}; }`;
  });
  return `import type { Holloway } from '@holloway/core';\nimport * as model from './entities';\n${queries.join('\n')}\n`;
}

/** Writes a project, and gives the path of its tsconfig. */
function project({ folder }, name, sources) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "commonjs" }');
  for (const [file, source] of Object.entries(sources)) writeFileSync(join(folder, file), source);
  writeFileSync(join(folder, name), JSON.stringify({ compilerOptions, files: Object.keys(sources) }));
  return join(folder, name);
}

/** The best wall time of each command, taking turns. */
function bestTimes(commands, rounds) {
  const best = commands.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    commands.forEach((args, index) => {
      const startedAt = performance.now();
      execFileSync(process.execPath, args, { stdio: 'inherit' });
      best[index] = Math.min(best[index], performance.now() - startedAt);
    });
  }
  return best;
}

export function startUp({ withPeers }) {
  const orms = Object.entries(withPeers ? { Holloway: HOLLOWAY, TypeORM: TYPEORM } : { Holloway: HOLLOWAY });
  const commands = orms.map(([, orm]) => {
    execFileSync(
      process.execPath,
      [tsc, '-p', project(orm, 'tsconfig.json', { 'entities.ts': entitiesSource(orm) })],
      { stdio: 'inherit' },
    );
    return [
      '-e',
      `require(${JSON.stringify(join(orm.folder, 'entities.js'))}).connect().then(() => process.exit())`,
    ];
  });
  return table(
    ['Process start to connected, 200 entities', 'ms'],
    bestTimes(commands, 25).map((time, index) => [orms[index][0], Math.round(time)]),
  );
}

export function typeCheck() {
  const entities = { 'entities.ts': entitiesSource(HOLLOWAY) };
  const projects = [
    project(HOLLOWAY, 'tsconfig.json', entities),
    project(HOLLOWAY, 'tsconfig.queries.json', { ...entities, 'queries.ts': queriesSource() }),
  ];
  const [alone, withQueries] = bestTimes(
    projects.map((path) => [tsc, '-p', path, '--noEmit']),
    3,
  );
  return table(
    ['`tsc --noEmit` of', 'Seconds', 'Ratio'],
    [
      ['200 entities', (alone / 1000).toFixed(2), '1.00'],
      ['200 entities and 500 queries', (withQueries / 1000).toFixed(2), (withQueries / alone).toFixed(2)],
    ],
  );
}

// The fixtures are what release 0.1.0 wrote and read. If this fails, fix the code, and never the fixtures.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as core from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { rolledBack } from '../writing/support';
import { loadDump } from './load-dump';

const application = require('./0.1.0/application.cjs');
const { keysAfter, typed } = require('./observe.cjs');

describeEachDatabase('a database that release 0.1.0 wrote', (database) => {
  const fixture = (extension: string) =>
    readFileSync(join(__dirname, '0.1.0', `${database.product}.${extension}`), 'utf8');
  const expected = JSON.parse(fixture('json'));
  const { options, entities, samples, migrations, queries, feeds } = application(core);
  const { Sample, Author, Comment, Invoice, Receipt } = entities;

  async function restored(): Promise<string> {
    const url = await database.create();
    await loadDump(database.name, url, fixture('sql'));
    return url;
  }

  describe('under the same mappers', () => {
    let orm: core.Holloway;
    const mapperOf = (entity: core.Class) => orm.getMapper<any>(entity) as core.EntityMapper<any, any>;
    beforeAll(async () => {
      orm = await database.connect({ ...options, url: await restored(), sync: false });
    });

    it('gives each value of each field type, and none is dirty', async () => {
      const loaded = await mapperOf(Sample).orderBy('id').get();
      expect(loaded.map((sample) => ({ ...sample }))).toEqual(samples);
      expect(loaded.map((sample) => mapperOf(Sample).getChanges(sample))).toEqual(samples.map(() => ({})));
    });

    it('finds each stored value by a filter', async () => {
      const orderable = Object.keys(samples[0]).filter((field) => field in expected.cursors);
      for (const field of orderable) {
        for (const sample of samples) {
          const found = await mapperOf(Sample).where(field, sample[field]).pluck('id');
          expect([field, found]).toEqual([field, expect.arrayContaining([sample.id])]);
        }
      }
    });

    it('stores the same values as the release did', async () => {
      await rolledBack(orm, async () => {
        await mapperOf(Sample).insert(
          samples.map((sample: any) => Object.assign(new Sample(), sample, { id: sample.id + 10 })),
        );
        const { rows } = await core.sql<object>`select * from samples order by id`.execute(orm.db);
        const stored = rows.map((row) => ({ ...row, id: undefined }));
        expect(stored.slice(samples.length)).toEqual(stored.slice(0, samples.length));
      });
    });

    it('gives the same relations, embedded values, subclasses, defaults and stamps', async () => {
      const results: Record<string, unknown> = {};
      for (const [name, query] of Object.entries<any>(queries(orm))) results[name] = typed(await query.get());
      expect(results).toEqual(expected.results);
    });

    it('goes on from each cursor', async () => {
      const current = feeds(orm);
      for (const [name, cursors] of Object.entries<object>(expected.cursors)) {
        for (const [cursor, keys] of Object.entries(cursors))
          expect([name, await keysAfter(current[name], cursor)]).toEqual([name, keys]);
      }
    });

    it('needs no change of schema', async () => {
      expect(await orm.schema.diff()).toEqual([]);
    });

    it('hands out no key twice, and checks versions', async () => {
      await rolledBack(orm, async () => {
        const ada = await mapperOf(Author).findOrFail(1);
        expect((await mapperOf(Invoice).save(new Invoice())).id).toBe(4n);
        expect((await mapperOf(Receipt).save(new Receipt())).id).toBe(4);
        const comment = await mapperOf(Comment).save(Object.assign(new Comment(), { subject: ada }));
        expect(comment.id).toBeGreaterThan(3);
        expect(await mapperOf(Author).save(Object.assign(ada, { karma: 1 }))).toMatchObject({ version: 3 });
      });
    });

    it('knows which migrations ran, when, and in which order', async () => {
      expect(typed(await orm.schema.status({ migrations }))).toEqual(expected.status);
      const blank = { up: async () => {}, down: async () => {} };
      const all = { ...migrations, '3_lost': blank, '11_new': blank };
      expect(await orm.schema.migrate({ migrations: all })).toMatchObject([{ name: '11_new' }]);
      const undone = await orm.schema.rollback({ migrations: all, steps: 4 });
      expect(undone.map(({ name }) => name)).toEqual(['11_new', '2_index', '10_late', '3_lost']);
    });
  });

  describe('under the mappers of a later version', () => {
    const later = application(core, { later: true });
    const { Post, Price } = later.entities;

    async function expectChanged(orm: core.Holloway): Promise<void> {
      expect(await orm.schema.diff()).toEqual([]);
      expect(await orm.getMapper<any, any>(Price).orderBy('id').pluck('amount')).toEqual(['1.50', '20.00']);
      // The marked foreign key and range check are gone, and the index that was made by hand is not.
      await orm
        .getMapper<any, any>(Post)
        .store(Object.assign(new Post(), { authorId: 99, slug: 'd', stars: 1000 }));
      await core.sql
        .raw(`drop index stars_by_hand${database.name === 'mysql' ? ' on posts' : ''}`)
        .execute(orm.db);
    }

    it('loses what the release marked as its own', async () => {
      const orm = await database.connect({ ...later.options, url: await restored(), sync: false });
      const changes = await orm.schema.sync({ allowDataLoss: true });
      expect(
        changes.filter(({ kind }) => kind === 'dropIndex').map(({ description }) => description),
      ).toContainEqual(expect.stringContaining('posts_slug_index'));
      await expectChanged(orm);
    });

    it('runs a migration that the release generated', async () => {
      const orm = await database.connect({ ...later.options, url: await restored(), sync: false });
      const up = async (db: core.Database) => {
        for (const statement of expected.pendingMigration) await core.sql.raw(statement).execute(db);
      };
      await orm.schema.migrate({ migrations: { ...migrations, '11_generated': { up } } });
      await expectChanged(orm);
    });
  });
});

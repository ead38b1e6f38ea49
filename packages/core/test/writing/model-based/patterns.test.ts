// One set of cases for relations, the identity map and rollbacks, over each entity pattern.
import { EntityNotFoundError, SerializationError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { rolledBack } from '../support';
import { type Mapping, useMappings } from './mapping';
import { PATTERNS } from './patterns';
import { type Kind, KINDS, VARIANTS } from './schema';
import { readTables, resetTables } from './tables';

describeEachDatabase('entities of each pattern', (database) => {
  const connect = useMappings(database);

  describe.each(PATTERNS.map((pattern) => [pattern.name, pattern] as const))('%s', (_, pattern) => {
    let mapping: Mapping;
    let orm: Mapping['orm'];
    let folders: any, docs: any, notes: any;
    beforeAll(async () => {
      mapping = await connect(pattern, VARIANTS[0]);
      ({ orm } = mapping);
      ({ folder: folders, doc: docs, note: notes } = mapping.mappers);
    });
    beforeEach(() => resetTables(orm));

    /** For what only an entity that changes in place can do. */
    const itIfMutable = (...args: Parameters<typeof it>) => !pattern.frozen && it(...args);
    const kitOf = (entity: object) =>
      KINDS.map((kind) => mapping.kits[kind]).find((kit) => entity instanceof kit.entity)!;
    const get = (entity: object, name: string) => kitOf(entity).get(entity, name);
    const labels = (entity: object, name: string) =>
      get(entity, name)
        ?.map((member: object) => get(member, 'label'))
        .sort();
    const member = (entity: object, name: string, label: number) =>
      get(entity, name).find((other: object) => get(other, 'label') === label);
    const create = (kind: Kind, label: number, more = {}) =>
      mapping.kits[kind].create({ label, points: 0, ...more });
    const row = async (kind: Kind, id: number) => (await readTables(orm))[kind].get(id);
    const links = async () => [...(await readTables(orm)).links.keys()].sort();
    const withIdentityMap = (work: () => Promise<void>) => () => orm.context(work, { identityMap: true });

    /** Gives the entity, or its edited copy if it is frozen. */
    function edit(entity: object, values: Record<string, unknown>): object {
      const { set, create: copy } = kitOf(entity);
      if (!set) return copy({ ...entity, ...values });
      for (const name in values) set(entity, name, values[name]);
      return entity;
    }

    describe('relations', () => {
      it('are loaded with a query, and stay undefined until then', async () => {
        const folder = await folders
          .with(['children.children', 'cover', 'notes', 'tags', 'parent'])
          .findOrFail(1);
        expect(['children', 'notes', 'tags', 'docs'].map((name) => labels(folder, name))).toEqual([
          [2, 3],
          [1],
          [1, 2],
          undefined,
        ]);
        expect([
          labels(member(folder, 'children', 2), 'children'),
          get(get(folder, 'cover'), 'id'),
          get(folder, 'parent'),
        ]).toEqual([[4], 4, null]);
      });

      it('stay null through a refresh, once dissociated and saved', async () => {
        const folder = await folders.findOrFail(2);
        await folders.relation(folder, 'parent').dissociate();
        const saved = await folders.save(folder, { with: 'parent' });
        expect(get(await folders.refresh(saved), 'parent')).toBeNull();
      });

      it('are loaded onto an entity in hand, which gets no stray property', async () => {
        const found = await folders.findOrFail(2);
        const folder = await folders.load(found, ['children', 'docs', 'parent']);
        expect([
          labels(folder, 'children'),
          labels(folder, 'docs'),
          get(get(folder, 'parent'), 'id'),
        ]).toEqual([[4], [2], 1]);
        expect(folder === found).toBe(!pattern.frozen);
        expect(Object.hasOwn(folder, 'docs')).toBe(['plain', 'immutable'].includes(pattern.name));
      });

      it('are stored as a graph of new entities', async () => {
        const doc = create('doc', 11, { note: create('note', 12) });
        const folder = create('folder', 10, {
          parent: create('folder', 13),
          docs: [doc],
          tags: [create('tag', 14)],
        });
        const saved = await folders.save(folder, { with: ['parent', 'docs.note', 'tags'] });
        const found = await folders.with(['parent', 'docs.note', 'tags']).findOrFail(get(saved, 'id'));
        expect([get(get(found, 'parent'), 'label'), labels(found, 'docs'), labels(found, 'tags')]).toEqual([
          13,
          [11],
          [14],
        ]);
        expect(get(get(member(found, 'docs', 11), 'note'), 'label')).toBe(12);
      });

      it('take in a child that is put into a loaded list', async () => {
        const folder = await folders.with('docs').findOrFail(1);
        await folders.store(edit(folder, { docs: [...get(folder, 'docs'), await docs.findOrFail(2)] }), {
          with: 'docs',
        });
        expect(await row('doc', 2)).toMatchObject({ folderId: 1 });
      });

      it('fill the key of a belongs-to and of a morph-to', async () => {
        const folder = await folders.findOrFail(3);
        await docs.store(
          edit(await docs.findOrFail(1), { folder, ...(pattern.frozen && { folderId: undefined }) }),
        );
        await notes.relation(await notes.findOrFail(2), 'subject').associate(folder);
        expect([await row('doc', 1), await row('note', 2)]).toMatchObject([
          { folderId: 3 },
          { subjectType: 'folder', subjectId: 3 },
        ]);
      });

      it("refuse the links of another tenant's row", async () => {
        const before = await links();
        await expect(folders.relation(create('folder', 6, { id: 6 }), 'tags').detach(4)).rejects.toThrow(
          EntityNotFoundError,
        );
        expect(await links()).toEqual(before);
      });

      itIfMutable('remove what was taken out, and only move what went into another list', async () => {
        const folder = await folders.with(['children.children', 'tags']).findOrFail(1);
        const [second, third] = [2, 3].map((label) => member(folder, 'children', label));
        edit(folder, { children: [third], tags: [member(folder, 'tags', 2)] });
        edit(third, { children: [second] });
        await folders.store(folder, { with: ['children.children', 'tags'] });
        expect([await row('folder', 2), await row('folder', 4), await row('folder', 5)]).toMatchObject([
          { parentId: 3 },
          { parentId: 2 },
          undefined,
        ]);
        expect(await links()).toEqual(['1-2', '1-4', '2-1', '6-4']);
      });

      itIfMutable('are kept in step by the methods of a relation', async () => {
        const folder = await folders.with(['docs', 'tags']).findOrFail(1);
        await folders.relation(folder, 'docs').add(create('doc', 7));
        await folders.relation(folder, 'tags').sync([2, 3]);
        await folders.relation(folder, 'notes').add(create('note', 8));
        expect(['docs', 'tags', 'notes'].map((name) => labels(folder, name))).toEqual([
          [1, 7],
          [2, 3],
          undefined,
        ]);
      });

      itIfMutable('lose their pending edits in a refresh', async () => {
        const doc = edit(await docs.with('folder').findOrFail(1), { folder: await folders.findOrFail(2) });
        await docs.store(await docs.refresh(doc));
        expect([get(get(doc, 'folder'), 'id'), await row('doc', 1)]).toMatchObject([1, { folderId: 1 }]);
      });
    });

    describe('the identity map', () => {
      it(
        'gives one instance for a row',
        withIdentityMap(async () => {
          const folder = await folders.findOrFail(1);
          expect(await folders.findOrFail(1)).toBe(folder);
          expect(get(await docs.with('folder').findOrFail(1), 'folder')).toBe(folder);
        }),
      );

      it(
        'follows a row that someone else has changed',
        withIdentityMap(async () => {
          await folders.findOrFail(1);
          await folders.whereKey(1).update({ points: 5 });
          const folder = await folders.with('docs').findOrFail(1);
          expect([get(folder, 'points'), labels(folder, 'docs'), folders.isDirty(folder)]).toEqual([
            5,
            [1],
            false,
          ]);
        }),
      );

      it(
        'writes only what was edited',
        withIdentityMap(async () => {
          const doc = await docs.findOrFail(1);
          await docs.whereKey(1).update({ folderId: 2 });
          await docs.save(edit(doc, { points: 9 }));
          expect(await row('doc', 1)).toMatchObject({ points: 9, folderId: 2 });
        }),
      );

      itIfMutable(
        'keeps pending edits when it reads a row again',
        withIdentityMap(async () => {
          edit(await docs.with('folder').findOrFail(1), { points: 9, folder: await folders.findOrFail(3) });
          await docs.whereKey(1).update({ coverOfId: 3 });
          await docs.store(await docs.with('folder').findOrFail(1));
          expect(await row('doc', 1)).toMatchObject({ points: 9, folderId: 3, coverOfId: 3 });
        }),
      );

      it(
        'makes an edit once in a transaction that is retried',
        withIdentityMap(async () => {
          await folders.findOrFail(1);
          let attempts = 0;
          const spend = async () => {
            const folder = await folders.findOrFail(1);
            await folders.store(edit(folder, { points: get(folder, 'points') - 10 }));
            if (attempts++ === 0) throw new SerializationError('A conflict.', { sql: 'commit' });
          };
          await orm.transaction(spend, { retries: 1 });
          expect([attempts, await row('folder', 1)]).toMatchObject([2, { points: -10 }]);
        }),
      );
    });

    describe('a rollback', () => {
      it('takes back generated and foreign keys, so the same graph can be stored again', async () => {
        const doc = create('doc', 11);
        const folder = create('folder', 10, { docs: [doc] });
        await rolledBack(orm, () => folders.store(folder, { with: 'docs' }));
        expect([get(folder, 'id'), get(doc, 'id'), docs.getField(doc, 'folderId')]).toEqual([
          undefined,
          undefined,
          undefined,
        ]);
        const saved = await folders.save(folder, { with: 'docs' });
        expect(await folders.relation(saved, 'docs').pluck('label')).toEqual([11]);
      });

      it('leaves edits pending, after a savepoint too', async () => {
        const doc = edit(await docs.findOrFail(1), { points: 9 });
        await orm.transaction(async () => {
          await rolledBack(orm, () => docs.store(doc));
          expect([docs.isDirty(doc), await row('doc', 1)]).toMatchObject([true, { points: 0 }]);
          await docs.store(doc);
        });
        expect(await row('doc', 1)).toMatchObject({ points: 9 });
      });

      itIfMutable('leaves a cleared belongs-to pending on what `save` returned', async () => {
        let doc = edit(await docs.findOrFail(1), { folder: null });
        await rolledBack(orm, async () => (doc = await docs.save(doc)));
        await docs.store(doc);
        expect(await row('doc', 1)).toMatchObject({ folderId: null });
      });

      itIfMutable('leaves a removal from a list pending', async () => {
        const folder = edit(await folders.with('docs').findOrFail(1), { docs: [] });
        await rolledBack(orm, () => folders.store(folder, { with: 'docs' }));
        expect(await row('doc', 1)).toBeDefined();
        await folders.store(folder, { with: 'docs' });
        expect(await row('doc', 1)).toBeUndefined();
      });

      itIfMutable('takes back what `load` and `attach` did', async () => {
        const folder = await folders.with('tags').findOrFail(1);
        await rolledBack(orm, async () => {
          await folders.load(folder, 'docs');
          await folders.relation(folder, 'tags').attach(3);
          expect([labels(folder, 'docs'), labels(folder, 'tags')]).toEqual([[1], [1, 2, 3]]);
        });
        expect([labels(folder, 'docs'), labels(folder, 'tags')]).toEqual([undefined, [1, 2]]);
      });
    });
  });
});

import { UniqueViolationError } from '@holloway/core';
import { BelongsToMany, Field, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';
import fc from 'fast-check';
import { make, rolledBack, times, useSuite } from '../support';

@Mapper()
class Label {
  @Field('integer', { primary: true }) id!: number;
}

@Mapper({ version: true, softDeletes: true, timestamps: true })
class Card {
  @Field('integer', { primary: true, generated: 'increment' }) id!: number;
  @Field('integer', { unique: true }) slot!: number;
  @Field('integer') points = 0;
  @Field('json') notes: number[] = [];
  @Field('integer') version!: number;
  @Field('dateTimeTz', { nullable: true }) deletedAt!: Date | null;
}

@Mapper()
class Board {
  @Field('integer', { primary: true }) id = 1;
  @BelongsToMany(() => Label) labels: Label[] = [];
}

const SLOTS = 4;
type Write = 'store' | 'remove' | 'forceRemove' | 'restore';
type Step =
  | { kind: 'edit' | 'note' | 'toggle'; slot: number; value: number }
  | { kind: 'write'; method: Write; slots: number[]; fate: 'succeeds' | 'vetoed' | 'throws' | 'collides' }
  | { kind: 'links' }
  | { kind: 'transaction'; steps: Step[]; commits: boolean };

const slot = fc.nat(SLOTS - 1);
const { steps } = fc.letrec<{ steps: Step[]; step: Step }>((tie) => ({
  steps: fc.array(tie('step'), { minLength: 2, maxLength: 6 }),
  step: fc.oneof(
    { maxDepth: 3, depthIdentifier: 'step' },
    {
      weight: 4,
      arbitrary: fc.record({ kind: fc.constantFrom('edit', 'note', 'toggle'), slot, value: fc.nat(2) }),
    },
    {
      weight: 6,
      arbitrary: fc.record({
        kind: fc.constant('write'),
        method: fc.constantFrom('store', 'store', 'store', 'remove', 'forceRemove', 'restore'),
        slots: fc.uniqueArray(slot, { minLength: 1 }),
        fate: fc.constantFrom('succeeds', 'succeeds', 'succeeds', 'succeeds', 'vetoed', 'throws', 'collides'),
      }),
    },
    { weight: 1, arbitrary: fc.constant({ kind: 'links' }) },
    {
      weight: 3,
      arbitrary: fc.record({ kind: fc.constant('transaction'), steps: tie('steps'), commits: fc.boolean() }),
    },
  ),
}));

interface Row {
  points: number;
  notes: number[];
  version: number;
  trashed: boolean;
}

/** What the database should hold, worked out without the ORM. `rows` keeps a deleted row's last values for its entity. */
interface Expected {
  rows: (Row | undefined)[];
  exists: boolean[];
  links: number[];
}

describeEachDatabase('random writes, savepoints, rollbacks and vetoes', (database) => {
  const db = useSuite(database, { labels: Label, cards: Card, boards: Board });

  async function play(script: Step[]) {
    await db.cards.withTrashed().allRows().forceDelete();
    await db.boards.relation(new Board(), 'labels').detach();
    const board = await db.boards.with('labels').firstOrFail();
    const labels = await db.labels.orderBy('id').get();
    const cards = times(SLOTS, (index) => make(new Card(), { slot: index }));
    const edits = times(SLOTS, () => ({ points: 0, notes: [] as number[] }));
    let expected: Expected = {
      rows: times(SLOTS, () => undefined),
      exists: times(SLOTS, () => false),
      links: [],
    };

    const isEdited = (index: number) =>
      expected.rows[index]?.points !== edits[index].points ||
      String(expected.rows[index]?.notes) !== String(edits[index].notes);

    function apply(method: Write, index: number) {
      const row = expected.rows[index] ?? { points: 0, notes: [], version: 1, trashed: false };
      const version = row.version + Number(expected.exists[index]);
      if (method === 'forceRemove') expected.exists[index] = false;
      else if (method === 'restore') expected.rows[index] = { ...row, version, trashed: false };
      else if (method === 'remove')
        expected.rows[index] = row.trashed ? row : { ...row, version, trashed: true };
      else if (!expected.exists[index] || isEdited(index)) {
        expected.rows[index] = {
          ...row,
          version,
          points: edits[index].points,
          notes: [...edits[index].notes],
        };
        expected.exists[index] = true;
      }
    }

    async function write({ method, slots, fate }: Extract<Step, { kind: 'write' }>) {
      const due = slots.filter((index) => method === 'store' || expected.exists[index]);
      const list = due.map((index) => cards[index]);
      if (list.length === 0) return;
      const [before, after] = ({ store: ['storing', 'stored'], restore: ['restoring', 'restored'] } as any)[
        method
      ] ?? ['removing', 'removed'];
      if (fate === 'vetoed') {
        const stop = db.on(before, Card, (card) => card !== list.at(-1));
        expect(await db.cards[method](list).finally(stop)).toBe(false);
      } else if (fate === 'throws') {
        const stop = db.on(
          after,
          Card,
          (card) => card !== list.at(-1) || Promise.reject(new Error('listener')),
        );
        await expect(db.cards[method](list).finally(stop)).rejects.toThrow('listener');
      } else if (fate === 'collides') {
        await expect(db.cards.store([...list, make(new Card(), { slot: due[0] })])).rejects.toThrow(
          UniqueViolationError,
        );
      } else {
        expect(await db.cards[method](list)).toBe(true);
        for (const index of due) apply(method, index);
      }
    }

    async function check() {
      const stored = await db.cards.withTrashed().orderBy('slot').get();
      expect(
        stored.map(({ slot, points, notes, version, deletedAt }) => ({
          slot,
          points,
          notes,
          version,
          trashed: deletedAt !== null,
        })),
      ).toEqual(
        expected.rows.flatMap((row, index) => (expected.exists[index] ? [{ ...row, slot: index }] : [])),
      );
      for (const row of stored) expect(cards[row.slot]).toEqual({ ...row, ...edits[row.slot] });
      cards.forEach((card, index) => {
        if (!expected.rows[index]) expect(card).toEqual({ slot: index, ...edits[index] });
        expect(db.cards.isDirty(card)).toBe(!expected.exists[index] || isEdited(index));
      });
    }

    async function run(step: Step): Promise<void> {
      if (step.kind === 'edit') cards[step.slot].points = edits[step.slot].points = step.value;
      else if (step.kind === 'note')
        for (const { notes } of [cards[step.slot], edits[step.slot]]) notes.push(step.value);
      else if (step.kind === 'toggle') {
        const others = board.labels.filter(({ id }) => id !== step.slot);
        board.labels = others.length < board.labels.length ? others : [...others, labels[step.slot]];
      } else if (step.kind === 'write') await write(step).then(check);
      else if (step.kind === 'links') {
        await db.boards.store(board, { with: 'labels' });
        expected.links = board.labels.map(({ id }) => id).sort();
      } else if (step.kind === 'transaction') {
        const before = { ...expected, rows: [...expected.rows], exists: [...expected.exists] };
        const work = async () => {
          for (const inner of step.steps) await run(inner);
        };
        db.tick();
        await (step.commits ? db.orm.transaction(work) : rolledBack(db.orm, work));
        if (!step.commits) expected = before;
        await check();
      }
      if (step.kind === 'links' || step.kind === 'transaction')
        expect(await db.boards.relation(board, 'labels').orderBy('id').pluck('id')).toEqual(expected.links);
    }

    for (const step of script) await run(step);
    await run({ kind: 'write', method: 'store', slots: times(SLOTS, (index) => index), fate: 'succeeds' });
    await run({ kind: 'links' });
  }

  it('leave the database and memory in agreement', async () => {
    await db.labels.store(times(SLOTS, (id) => make(new Label(), { id })));
    await db.boards.store(new Board());
    await fc.assert(
      fc.asyncProperty(fc.tuple(steps, steps), (parts) => play(parts.flat())),
      {
        seed: 20_300_102,
        numRuns: database.name === 'sqlite' ? 40 : 12,
      },
    );
  });
});

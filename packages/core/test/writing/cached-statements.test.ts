import { defineMapper } from '@holloway/core';
import { recordQueries } from '@holloway/testing';
import { describeEachDatabase } from '@test/databases';
import { times } from './support';

class Seat {
  row!: number;
  place!: number;
  holder!: string;
}

const part = { type: 'integer', primary: true } as const;
const definition = defineMapper(Seat, { fields: { row: part, place: part, holder: 'string' } });

describeEachDatabase('the SQL of an update by query', (database) => {
  /** The statement for the last of these lists of keys, on a new connection. */
  async function lastSql(...lengths: number[]): Promise<string> {
    const orm = await database.connect({ mappers: [definition] });
    const sent = await recordQueries(orm, async () => {
      for (const length of lengths) {
        const keys = times(length, (place) => ({ row: 1, place }));
        await orm.getMapper(Seat).whereKey(keys).limit(1).update({ holder: 'ada' });
      }
    });
    return sent[lengths.length - 1].sql;
  }

  // On MySQL only a short list is checked again on the picked row, which another transaction may have changed.
  it('does not depend on the length of an earlier list', async () => {
    expect(await lastSql(500, 2)).toBe(await lastSql(2));
    expect(await lastSql(2, 500)).toBe(await lastSql(500));
  });
});

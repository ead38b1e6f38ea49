import { EntityNotFoundError, InvalidValueError } from '@holloway/core';
import { Field, Mapper } from '@holloway/decorators';
import { describeEachDatabase } from '@test/databases';

@Mapper({ softDeletes: true })
class Seat {
  @Field('integer', { primary: true }) row!: number;
  @Field('decimal', { primary: true }) place!: string;
  @Field('string') holder!: string;
}

describeEachDatabase('finding by key again and again', (database) => {
  async function connect() {
    const seats = (await database.connect({ mappers: [Seat] })).getMapper(Seat);
    const seat = (row: number, place: string, holder: string) =>
      Object.assign(new Seat(), { row, place, holder });
    await seats.store([seat(1, '1', 'ada'), seat(1, '2', 'bob'), seat(2, '1', 'cy')]);
    const holderOf = async (row: unknown, place: unknown) => (await seats.find({ row, place }))?.holder;
    return { seats, holderOf };
  }

  it('checks and binds each key', async () => {
    const { seats, holderOf } = await connect();
    expect(await Promise.all([holderOf(1, 1), holderOf(1, 2), holderOf('2', '1.0')])).toEqual([
      'ada',
      'bob',
      'cy',
    ]);
    expect([await holderOf(2, 2), await holderOf(null, 1)]).toEqual([undefined, undefined]);
    await expect(holderOf('1 or 1', 1)).rejects.toThrow(InvalidValueError);
    await expect(seats.findOrFail({ row: 3, place: 1 })).rejects.toThrow(EntityNotFoundError);
  });

  it('follows the rows, and a scope that is added later', async () => {
    const { seats, holderOf } = await connect();
    expect(await holderOf(1, 1)).toBe('ada');
    await seats.where('holder', 'ada').delete();
    expect(await holderOf(1, 1)).toBeUndefined();
    let holder = 'bob';
    seats.addGlobalScope('own', (query) => query.where('holder', holder));
    expect([await holderOf(1, 2), await holderOf(2, 1)]).toEqual(['bob', undefined]);
    holder = 'cy';
    expect([await holderOf(1, 2), await holderOf(2, 1)]).toEqual([undefined, 'cy']);
  });
});

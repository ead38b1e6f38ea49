import { defineMapper } from '@holloway/core';
import { describeOn } from '@test/databases';

const NUMBERS = { x: 0.9248545657038291, small: 1e-30, large: 1.9764530458795205e173 };

describeOn(['mariadb', 'mysql'], 'long numbers in JSON', (database) => {
  it('are exact in a longtext column, and in a json column from MySQL 9 on', async () => {
    class Reading {
      id!: number;
      native = NUMBERS;
      text = NUMBERS;
    }
    defineMapper(Reading, {
      fields: {
        id: { type: 'integer', primary: true, generated: 'increment' },
        native: 'json',
        text: { type: 'json', columnType: 'longtext' },
      },
    });
    const readings = (await database.connect({ mappers: [Reading] })).getMapper(Reading);
    await readings.store(new Reading());

    const { native, text } = await readings.whereJson('text', 'x', '>', 0.9).firstOrFail();
    expect(text).toEqual(NUMBERS);
    if (database.product === 'mysql' && database.version!.startsWith('8.'))
      expect(native.x).toBeCloseTo(NUMBERS.x, 15);
    else expect(native).toEqual(NUMBERS);
  });
});

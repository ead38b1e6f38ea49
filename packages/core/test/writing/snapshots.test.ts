import { defineMapper } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { rolledBack, times } from './support';

describeEachDatabase('the snapshot of a loaded entity', (database) => {
  it.each([2, 99, 100, 300])('holds each of %i fields, out of sight', async (width) => {
    class Wide {
      [name: string]: unknown;
    }
    const names = times(width, (index) => `n${index}`);
    const last = names[width - 1];
    const fields = Object.fromEntries(names.map((name) => [name, 'integer' as const]));
    const orm = await database.connect({
      mappers: [defineMapper(Wide, { fields: { id: { type: 'integer', primary: true }, ...fields } })],
    });
    const mapper = orm.getMapper(Wide);
    await mapper.store(
      Object.assign(new Wide(), { id: 1 }, ...names.map((name, index) => ({ [name]: index }))),
    );

    const [whole, part] = [await mapper.findOrFail(1), await mapper.select(last).firstOrFail()];
    expect(Reflect.ownKeys(whole)).toEqual(['id', ...names]);
    whole[last] = -1;
    await rolledBack(orm, () => mapper.store(whole));
    expect(mapper.getChanges(whole)).toEqual({ [last]: -1 });
    await mapper.store(whole);
    expect(mapper.isDirty(whole)).toBe(false);

    await mapper.store(Object.assign(part, { n0: 7 }));
    expect(mapper.isDirty(Object.freeze(part))).toBe(false);
    expect(await mapper.find(1)).toMatchObject({ n0: 7, [last]: -1 });
  });
});

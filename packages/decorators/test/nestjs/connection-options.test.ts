import { sql } from '@holloway/core';
import { root, start } from './support';

test('the module passes on sessionSql and log', async () => {
  const log = jest.spyOn(console, 'log').mockImplementation(() => undefined);
  try {
    const { orm } = await start({ imports: [root({ sessionSql: ['pragma cache_size = 7'], log: true })] });

    expect((await sql`pragma cache_size`.execute(orm.db)).rows).toEqual([{ cache_size: 7 }]);
    expect(log).toHaveBeenLastCalledWith(expect.stringContaining('pragma cache_size'));
  } finally {
    log.mockRestore();
  }
});

import { type Holloway, sql } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { mapper, pending, run, tablesOf, versions } from './support';

async function statementsOf(orm: Holloway, work: () => Promise<unknown>) {
  let count = 0;
  const stop = orm.onQuery(() => void count++);
  await work();
  stop();
  return count;
}

describeEachDatabase('introspection and an empty diff', (database) => {
  const TRIGGER = {
    sqlite: 'begin select 1; end',
    postgres: 'execute function suppress_redundant_updates_trigger()',
    mysql: 'set new.qty = new.qty',
  }[database.name];
  const tableAt = (at: number) =>
    mapper(
      `t${at}`,
      {
        id: { type: 'integer', primary: true, generated: 'sequence' },
        qty: 'integer',
        total: { type: 'integer', generatedAs: sql`qty * ${sql.lit(at)}` },
        status: { type: 'enum', values: ['a', 'b'] },
        kind: { type: 'enum', values: ['a', 'b'], enumName: `kind${at}` },
        doc: 'json',
        day: { type: 'date', default: sql`current_date` },
        code: { type: 'string', columnType: 'character varying(9)' },
      },
      {
        checks: { [`positive${at}`]: sql`qty > ${sql.lit(at)}` },
        indexes: [{ fields: ['qty'], where: `qty > ${at}` }],
      },
    );

  it('take as many statements for six tables as for one', async () => {
    const { sync } = await versions(database);
    const counts = [];
    for (const added of [[0], [1, 2, 3, 4, 5]]) {
      const orm = await sync(...Array.from({ length: added.at(-1)! + 1 }, (_, at) => tableAt(at)));
      for (const at of added) {
        await run(
          orm,
          `create view v${at} as select id from t${at}`,
          `create trigger g${at} before update on t${at} for each row ${TRIGGER}`,
        );
      }
      counts.push([
        await statementsOf(orm, () => tablesOf(orm)),
        await statementsOf(orm, () => pending(orm)),
      ]);
    }
    expect(counts[0][0]).toBeGreaterThan(0);
    expect(counts[1]).toEqual(counts[0]);
  });
});

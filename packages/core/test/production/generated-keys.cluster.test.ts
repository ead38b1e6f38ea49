import { recordQueries } from '@holloway/testing';
import { Account } from './support/bank';
import { Yard } from './support/daemon';
import { rowsOf } from './support/inspect';
import { connector, createDatabase, startMysql } from './support/servers';
import { times } from './support/waiting';

const yard = new Yard();
const connect = connector();

test("MySQL's lock mode 1 promises consecutive keys, so a list needs no proof", async () => {
  const server = await startMysql(yard, ['--innodb-autoinc-lock-mode=1', '--auto-increment-increment=3']);
  const orm = await connect(server.url(await createDatabase(server)));
  await orm.schema.sync();
  const list = times(3, (index) => new Account(`a${index}`));

  const sent = await recordQueries(orm, () => orm.getMapper(Account).store(list));

  expect(sent.map(({ sql }) => sql.split(' ')[0])).toEqual(['insert', 'select']);
  expect(await rowsOf(orm, 'select id, name from accounts order by id')).toEqual(
    list.map(({ id, name }) => ({ id, name })),
  );
});

import { DeadlockError, type Holloway, QueryTimeoutError } from '@holloway/core';
import { Account } from './support/bank';
import { Yard } from './support/daemon';
import { balancesOf, expectWholePool, rowsOf, sessionsOf, valueOf } from './support/inspect';
import { relays } from './support/proxy';
import { connector, createDatabase, type OwnServer, runOn, startGalera } from './support/servers';
import { failureOf, times } from './support/waiting';

const yard = new Yard();
const connect = connector();
const relayTo = relays();
let nodes: OwnServer[];
let database: string;

beforeAll(async () => {
  nodes = await startGalera(yard, 3);
}, 300_000);

beforeEach(async () => {
  database = await createDatabase(nodes[0]);
  await (await connect(nodes[0].url(database))).schema.sync();
  // Reading waits until a node has applied what the others wrote.
  for (const node of nodes) await runOn(node.url(), 'select count(*) from db');
});

const connectToAll = (options = {}) => Promise.all(nodes.map((node) => connect(node.url(database), options)));
const deposit = async (orm: Holloway, name: string, amount: number, meanwhile = async () => {}) => {
  const account = await orm.getMapper(Account).where('name', name).firstOrFail();
  account.balance += amount;
  await orm.getMapper(Account).store(account);
  await meanwhile();
};

test('batches inserted on all three nodes at once get their own keys', async () => {
  const orms = await connectToAll();
  for (const orm of orms) expect(Number(await valueOf(orm, 'select @@auto_increment_increment'))).toBe(3);

  const batches = times(12, (batch) => times(25, (row) => new Account(`${batch}/${row}`)));
  await Promise.all(batches.map((batch, index) => orms[index % 3].getMapper(Account).store(batch)));

  const byName = (rows: { id: number; name: string }[]) =>
    Object.fromEntries(rows.map(({ id, name }) => [name, id]));
  for (const orm of orms) {
    expect(byName(await rowsOf(orm, 'select id, name from accounts'))).toEqual(byName(batches.flat()));
  }
  expect(new Set(batches.flat().map(({ id }) => id % 3)).size).toBe(3);
});

test('a conflict with another node is a DeadlockError, and takes back the keys', async () => {
  const [here, there] = await connectToAll({ pool: { max: 2 } });
  await here.getMapper(Account).store(new Account('ada'));
  const newcomer = new Account('newcomer');

  const error = await failureOf(
    here.transaction(async () => {
      await here.getMapper(Account).store(newcomer);
      await deposit(here, 'ada', 1, () => deposit(there, 'ada', 10));
    }),
  );

  expect(error).toBeInstanceOf(DeadlockError);
  expect(newcomer.id).toBeUndefined();
  expect(await balancesOf(here)).toEqual({ ada: 110 });
  await expectWholePool(here, 2);
});

test('`retries` repeats the transaction that lost to another node', async () => {
  const [here, there] = await connectToAll();
  await here.getMapper(Account).store(new Account('ada'));
  let attempts = 0;

  await here.transaction(
    () => deposit(here, 'ada', 1, async () => (++attempts === 1 ? deposit(there, 'ada', 10) : undefined)),
    { retries: 1 },
  );

  expect(attempts).toBe(2);
  expect(await balancesOf(there)).toEqual({ ada: 111 });
});

test('three nodes that write one row lose no update', async () => {
  const orms = await connectToAll();
  await orms[0].getMapper(Account).store(new Account('ada', 0));

  await Promise.all(
    [...orms, ...orms].map(async (orm) => {
      for (let round = 0; round < 20; round++) {
        await orm.transaction(() => orm.getMapper(Account).where('name', 'ada').increment('balance', 1), {
          retries: 100,
        });
      }
    }),
  );

  for (const orm of orms) expect(await balancesOf(orm)).toEqual({ ada: 120 });
});

test('behind a load balancer, a timeout stops no statement on another node', async () => {
  const balancer = await relayTo(nodes[0].port);
  const orm = await connect(nodes[0].url(database, balancer.port));
  const other = await connect(nodes[1].url(database), { pool: { max: 1 } });
  const kills = () =>
    valueOf(
      other,
      "select variable_value from information_schema.global_status where variable_name = 'com_kill'",
    );
  await orm.getMapper(Account).store(new Account('ada'));
  const before = await kills();
  balancer.target = nodes[1].port;

  const slow = orm.getMapper(Account).where(sessionsOf('mysql', other).slowCondition);
  await expect(slow.timeout(50).get()).rejects.toThrow(QueryTimeoutError);

  expect(await kills()).toBe(before);
  expect(await orm.getMapper(Account).count()).toBe(1);
});

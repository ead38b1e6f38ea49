import { AsyncLocalStorage } from 'node:async_hooks';
import { tracingChannel } from 'node:diagnostics_channel';
import { DeadlockError, type Holloway, UniqueViolationError } from '@holloway/core';
import { describeEachDatabase } from '@test/databases';
import { mappers, User } from './support';

const caller = new AsyncLocalStorage<string>();

async function listen(name: string, work: () => Promise<unknown>) {
  const events: any[] = [];
  const note = (event: string) => (message: object) =>
    events.push({ event, caller: caller.getStore(), ...message });
  const handlers = { start: note('start'), error: note('error'), asyncEnd: note('asyncEnd') } as any;
  const channel = tracingChannel(name);
  channel.subscribe(handlers);
  try {
    await work();
  } finally {
    channel.unsubscribe(handlers);
  }
  return events;
}

describeEachDatabase('diagnostics channels', (database) => {
  let orm: Holloway;
  beforeEach(async () => (orm = await database.connect({ mappers, pool: { max: 2 } })));

  test('a statement is published before and after it runs, until the subscriber leaves', async () => {
    const events = await listen('holloway.query', () => orm.getMapper(User).where('email', 'a@b').get());
    await orm.getMapper(User).count();
    const system = database.name === 'postgres' ? 'postgresql' : database.name;
    const message = {
      sql: expect.stringMatching(/^select/),
      parameters: ['a@b'],
      connection: 'default',
      replica: false,
      system,
    };
    expect(events).toMatchObject([
      { event: 'start', ...message },
      { event: 'asyncEnd', ...message },
    ]);
  });

  test('a statement says which product, database, host and port it went to', async () => {
    const url = await database.create();
    const other = await database.connect({ url, mappers });
    const [event] = await listen('holloway.query', () => other.getMapper(User).count());

    const { hostname, port, pathname } = new URL(url);
    expect(event).toMatchObject(
      database.name === 'sqlite'
        ? { product: 'sqlite', database: url.replace('sqlite:', '') }
        : {
            product: database.product === 'postgres' ? 'postgresql' : database.product,
            database: pathname.slice(1),
            host: hostname,
            port: port ? Number(port) : expect.any(Number),
          },
    );
  });

  test("a failure is published with Holloway's error", async () => {
    await orm.getMapper(User).store(new User('a@b'));
    const events = await listen('holloway.query', () =>
      expect(orm.getMapper(User).store(new User('a@b'))).rejects.toThrow(UniqueViolationError),
    );
    expect(events.filter(({ event }) => event === 'error')).toMatchObject([
      { error: expect.any(UniqueViolationError) },
    ]);
  });

  test("statements that queue for a connection are published in their own caller's context", async () => {
    const names = Array.from({ length: 20 }, (_, index) => `caller ${index}`);
    const find = (name: string) =>
      caller.run(name, () => orm.transaction(() => orm.getMapper(User).where('email', name).get()));
    const events = await listen('holloway.query', () => Promise.all(names.map(find)));
    const selects = events.filter(({ sql }) => sql.startsWith('select'));
    expect(selects).toHaveLength(40);
    expect(selects.map((event) => event.caller)).toEqual(selects.map((event) => event.parameters[0]));
  });

  test('each try of a transaction, and each savepoint, is published', async () => {
    let tries = 0;
    const work = async () => {
      if (tries++ === 0) throw new DeadlockError('lost', { sql: '' });
      await orm.transaction(() => orm.getMapper(User).count());
    };
    const events = await listen('holloway.transaction', () =>
      orm.transaction(work, { retries: 1, isolation: 'serializable' }),
    );
    expect(
      events.map(({ event, attempt, nested }) => `${event} ${nested ? 'savepoint' : `try ${attempt}`}`),
    ).toEqual([
      'start try 0',
      'error try 0',
      'asyncEnd try 0',
      'start try 1',
      'start savepoint',
      'asyncEnd savepoint',
      'asyncEnd try 1',
    ]);
    expect(events[0]).toMatchObject({
      connection: 'default',
      isolation: 'serializable',
      readOnly: false,
      implicit: false,
    });
  });

  test('nothing is traced without a subscriber', async () => {
    const trace = jest.spyOn(Object.getPrototypeOf(tracingChannel('holloway.query')), 'tracePromise');
    const work = () => orm.transaction(() => orm.getMapper(User).count());
    await work();
    const unheard = trace.mock.calls.length;
    await listen('holloway.query', work);
    const heard = trace.mock.calls.length;
    trace.mockRestore();
    expect([unheard, heard]).toEqual([0, 3]);
  });
});

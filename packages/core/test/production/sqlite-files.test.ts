import { mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { Holloway, LockUnavailableError, UniqueViolationError } from '@holloway/core';
import { warningsOf } from '@test/warnings';
import { Account, mappers } from './support/bank';
import { balancesOf, holding, rowsOf } from './support/inspect';
import { connector } from './support/servers';
import { failureOf } from './support/waiting';

const connect = connector();
let folder: string;
const inFolder = (name: string) => join(folder, name);

beforeEach(() => {
  folder = realpathSync(mkdtempSync(join(tmpdir(), 'holloway-files-')));
});
afterEach(() => rmSync(folder, { recursive: true, force: true }));

async function bankIn(url: string, name: string) {
  const orm = await connect(url);
  await orm.schema.sync();
  await orm.getMapper(Account).store(new Account(name));
  return orm;
}

describe('a file: URL', () => {
  const encoded = () => `${pathToFileURL(folder)}/caf%C3%A9.db`;

  test('is percent-decoded', async () => {
    await bankIn(encoded(), 'ada');

    expect(readdirSync(folder)).toEqual(['café.db']);
  });

  test('still opens the file that the first release named, and warns if both exist', async () => {
    await bankIn(`sqlite:${inFolder('caf%C3%A9.db')}`, 'ada');
    const warningsOfReading = () =>
      warningsOf(async () => expect(await balancesOf(await connect(encoded()))).toEqual({ ada: 100 }));
    expect(await warningsOfReading()).toEqual([]);

    await bankIn(`sqlite:${inFolder('café.db')}`, 'bob');

    expect(await warningsOfReading()).toMatchObject([{ code: 'HOLLOWAY_AMBIGUOUS_FILE' }]);
  });
});

test.each(['a.db # dev', 'a.db"'])('the name %s is refused, unless there is such a file', async (name) => {
  await expect(connect(`sqlite:${inFolder(name)}`)).rejects.toThrow(/comment|quotes/);
  expect(readdirSync(folder)).toEqual([]);

  writeFileSync(inFolder(name), '');

  expect(await balancesOf(await bankIn(`sqlite:${inFolder(name)}`, 'ada'))).toEqual({ ada: 100 });
});

test('a file that is no database fails connect', async () => {
  writeFileSync(inFolder('notes.txt'), 'Buy milk.\n'.repeat(20));

  expect(
    await failureOf(Holloway.connect({ url: `sqlite:${inFolder('notes.txt')}`, mappers })),
  ).toMatchObject({
    name: 'ConnectionError',
    message: expect.stringMatching(/notes\.txt: file is not a database/),
  });
});

describe('a write that meets a reader, without WAL', () => {
  let url: string;
  let writer: Holloway;
  /** Holds a shared lock until the returned function is called. */
  const reading = async () => {
    const reader = await connect(url, { driverOptions: { timeout: 0 } });
    return holding(reader, () => reader.getMapper(Account).count(), { readOnly: true });
  };

  beforeEach(async () => {
    url = `sqlite:${inFolder('bank.db')}`;
    writer = await bankIn(url, 'ada');
  });

  test('holds new readers back until it is done', async () => {
    const release = await reading();

    const stored = writer.getMapper(Account).store(new Account('bob'));
    await delay(1);
    await expect(reading()).rejects.toThrow(LockUnavailableError);
    await release();

    expect(await stored).toBe(true);
    expect(await balancesOf(await connect(url))).toEqual({ ada: 100, bob: 100 });
  });

  test('leaves no lock and no row if it gives up', async () => {
    const hasty = await connect(url, { driverOptions: { timeout: 20 } });
    const release = await reading();

    await expect(hasty.getMapper(Account).store(new Account('bob'))).rejects.toThrow(LockUnavailableError);
    await release();

    await writer.getMapper(Account).store(new Account('cy'));
    expect(await balancesOf(hasty)).toEqual({ ada: 100, cy: 100 });
  });

  test('reports its own error after the wait, and VACUUM still waits', async () => {
    const [other, tidier] = [await connect(url), await connect(url)];
    const release = await holding(other, () => other.getMapper(Account).store(new Account('bob')));

    const failure = failureOf(writer.getMapper(Account).store(new Account('bob')));
    const vacuum = rowsOf(tidier, 'vacuum');
    await delay(5);
    await release();

    expect(await failure).toBeInstanceOf(UniqueViolationError);
    expect(await vacuum).toEqual([]);
  });
});

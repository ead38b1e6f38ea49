import type { Holloway } from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';
import { type Database, describeEachDatabase, describeOn } from '@test/databases';
import { Project } from '../support/project';
import { run } from '../support/sql';
import { holloway, loadModule } from './support/in-process';
import { loadEverything, rewriteEverything } from './support/rewrite-rows';
import { namedBy } from './support/unnamed-differences';

async function filled(database: Database, ...statements: string[]) {
  const url = await database.create();
  await run(url, ...statements);
  return url;
}

/** Writes the entities and connects with them. The diff must be empty. */
async function introspect(database: Database, url: string, ...args: string[]) {
  const project = new Project();
  const { stderr } = await holloway(['introspect', '--url', url, '--out', project.path('out'), ...args]);
  const entities = loadModule(project.path('out/index.ts'));
  const orm = await database.connect({ url, mappers: Object.values<any>(entities), sync: false });
  expect(await orm.schema.diff()).toEqual([]);
  const relations = registryOf(orm).catalog.models.map((model) => [model.name, [...model.relations.keys()]]);
  return {
    orm,
    entities,
    warnings: stderr,
    named: namedBy(stderr),
    relations: Object.fromEntries(relations),
    mapper: (name: string) => orm.getMapper<any>(entities[name]),
  };
}

async function expectWritable(orm: Holloway) {
  const rows = await loadEverything(orm);
  await rewriteEverything(orm);
  expect(await loadEverything(orm)).toEqual(rows);
}

describeEachDatabase('introspecting odd schemas', (database) => {
  it('maps a table whose name has 63 bytes, with its pivot', async () => {
    const name = `${'a'.repeat(59)}_box`;
    const url = await filled(
      database,
      `create table ${name} (id int primary key)`,
      'create table tags (id int primary key)',
      `create table links (box_id int not null, tag_id int not null, unique (box_id, tag_id),
        foreign key (box_id) references ${name} (id), foreign key (tag_id) references tags (id))`,
    );
    expect(Object.values((await introspect(database, url)).relations)).toEqual([['tags'], ['boxes']]);
  });

  it('takes as many statements for many tables as for few', async () => {
    const statementsFor = async (tables: number) => {
      const create = (at: number) =>
        `create table t${at} (id int primary key, day date, n int check (n > 0))`;
      const url = await filled(database, ...Array.from({ length: tables }, (_, at) => create(at)));
      const orm = await database.connect({ url, sync: false });
      let statements = 0;
      orm.onQuery(() => statements++);
      await schemaTools().adopt(registryOf(orm).connections.get('default')!);
      return statements;
    };
    const few = await statementsFor(1);
    expect(few).toBeGreaterThan(0);
    expect(await statementsFor(8)).toBe(few);
  });
});

describeOn(['sqlite'], 'introspecting', (database) => {
  it('gives names that a team would keep', async () => {
    const tables = ['event_data', 'sms_send_sms', 'media', 'people', 'statuses', 'analytics', 'skus'];
    const url = await filled(
      database,
      ...tables.map((name) => `create table ${name} (id int primary key)`),
      'create table salesorderheader (salesorderid int primary key)',
      'create table currency (currencycode text primary key)',
      `create table detail (id int primary key, salesorderid int references salesorderheader,
        currencycode text references currency)`,
      'create table visits (id int primary key, id_person int references people, status int references statuses)',
    );
    expect((await introspect(database, url)).relations).toEqual({
      Analytics: [],
      Currency: ['details'],
      Detail: ['salesorder', 'currency'],
      EventData: [],
      Media: [],
      Person: ['visits'],
      Salesorderheader: ['details'],
      Sku: [],
      SmsSendSms: [],
      Status: ['visits'],
      Visit: ['person', 'statusRef'],
    });
  });

  it('chooses types by the values that the columns hold', async () => {
    const url = await filled(
      database,
      `create table things (id integer primary key, started integer, sent_at integer, huge int, seconds datetime,
        flag boolean, code varchar(2), price decimal(5,2), mixed datetime, doc json, ratio integer, bytes text)`,
      `insert into things values (1, 1714979289010, null, 9007199254740993, 1714979289, 2, 'long', 1.005, 5, '{', 0.5, x'ff'),
        (2, 0, null, 0, null, 1, 'ok', 1, '2024-01-01', '{}', 1, null)`,
    );
    const { orm, mapper, named } = await introspect(database, url);
    expect(await mapper('Thing').findOrFail(1)).toEqual({
      id: 1,
      started: 1714979289010,
      sentAt: null,
      huge: 9007199254740993n,
      seconds: new Date(1714979289000),
      flag: 2,
      code: 'long',
      price: '1.005',
      mixed: '5',
      doc: '{',
      ratio: 0.5,
      bytes: Buffer.from([255]),
    });
    expect(await mapper('Thing').where('id', 2).update({ sentAt: 1714979289010 })).toBe(1);
    await expectWritable(orm);
    expect(named(/do not fit/)).toEqual(['things.mixed', 'things.doc', 'things.ratio', 'things.bytes']);
  });

  it('reads back what a trigger sets, and no more', async () => {
    const url = await filled(
      database,
      'create table notes (id integer primary key, body text, edits int not null default 0) strict',
      'create trigger counting after update of body on notes begin update notes set edits = edits + 1 where id = new.id; end',
      "insert into notes (body) values ('a')",
    );
    const { orm, mapper, named } = await introspect(database, url);
    const note = await mapper('Note').findOrFail(1);
    expect(await mapper('Note').save(Object.assign(note, { body: 'b' }))).toMatchObject({ edits: 1 });
    expect(registryOf(orm).catalog.models[0].definition.fields.body.readBack).toBeUndefined();
    expect(named(/settings/)).toEqual(['notes']);
  });

  it('reads only the tables that --include and --exclude choose', async () => {
    const url = await filled(
      database,
      'create table users (id int primary key)',
      'create table shop_carts (id int primary key, user_id int references users)',
      'create table shop_logs (line text)',
    );
    const chosen = await introspect(database, url, '--include', 'shop_*', '--exclude', '*_logs, gone');
    expect(Object.keys(chosen.entities)).toEqual(['ShopCart']);
    expect(chosen.named(/no relation/)).toEqual(['shop_carts(user_id)']);
    expect(chosen.warnings).toContain('--exclude "gone" matches no table');
    await expect(introspect(database, url, '--include', 'user')).rejects.toThrow(/matches no table.*users/);
    await expect(introspect(database, url, '--exclude', '*')).rejects.toThrow(/no tables/);
    await expect(introspect(database, url, '--schema', 'main,')).rejects.toThrow(/empty item/);
    await expect(introspect(database, url, '--schema', 'main,shop')).rejects.toThrow(/"shop" has no tables/);
  });
});

describeOn(['postgres'], 'introspecting', (database) => {
  it('handles inherited tables, rules, second counters and unread schemas', async () => {
    const url = await filled(
      database,
      'create table places (id serial primary key, ticket serial, name text not null check (name <> $$$$))',
      'create table capitals (country text, primary key (id)) inherits (places)',
      'create table villages (wells int) inherits (places)',
      'create table inbox (id serial primary key, name text)',
      'create rule divert as on insert to inbox do instead insert into places (name) values (new.name)',
      'alter table inbox add constraint named check (name is not null) not valid',
      'create schema archive',
      'create table archive.places (id int)',
    );
    const { entities, mapper, named } = await introspect(database, url);
    const oslo = await mapper('Capital').save(Object.assign(new entities.Capital(), { name: 'Oslo' }));
    expect(await mapper('Place').get()).toEqual([{ id: oslo.id, ticket: 1, name: 'Oslo' }]);
    await expect(mapper('Inbox').store(new entities.Inbox())).rejects.toMatchObject({
      name: 'ReadOnlyError',
    });
    expect(named(/parent/).sort()).toEqual(['capitals', 'villages']);
    expect(named(/a rule/)).toEqual(['inbox.divert']);
    expect(named(/objects/)).toEqual(['inbox.named']);
    expect(named(/--schema/)).toEqual(['archive']);
    expect(named(/needs these/)).toEqual(['places_ticket_seq']);
    expect(named(/manageSchema/)).toEqual([]);
  });

  if (Number(database.version) >= 18) {
    it('gives a foreign key over periods no relation', async () => {
      const url = await filled(
        database,
        'create table rooms (id int4range, valid daterange, primary key (id, valid without overlaps))',
        `create table stays (id int primary key, room int4range, valid daterange, twice int generated always as (id * 2),
          foreign key (room, period valid) references rooms (id, period valid))`,
        "insert into rooms values ('[1,2)', '[2024-01-01,2025-01-01)')",
        "insert into stays values (1, '[1,2)', '[2024-03-01,2024-04-01)')",
      );
      const { mapper, relations, named } = await introspect(database, url);
      expect(await mapper('Stay').get()).toMatchObject([{ twice: 2 }]);
      expect(relations).toEqual({ Room: [], Stay: [] });
      expect(named(/periods/)).toEqual(['stays(room, valid)']);
      expect(named(/settings/)).toEqual(['rooms(id, valid)']);
    });
  }
});

describeOn(['mariadb', 'mysql'], 'introspecting', (database) => {
  it('loads and writes what a lax server let in, geometries and vectors', async () => {
    const hasVectors = database.product === 'mysql' && Number(database.version) >= 9;
    const url = await filled(
      database,
      "set sql_mode = ''",
      `create table spots (id int primary key, area geometry, seen timestamp null default '0000-00-00 00:00:00',
        code varbinary(8) ${hasVectors ? ', embedding vector(2)' : ''})`,
      `insert into spots values (1, st_geomfromtext('LINESTRING(0 0,1 1)', 4326), default, null
        ${hasVectors ? ", string_to_vector('[0.5,2]')" : ''})`,
    );
    const { orm, mapper } = await introspect(database, url);
    await expectWritable(orm);
    expect(await mapper('Spot').pluck('seen')).toEqual([null]);
    expect(await run(url, 'select cast(st_srid(area) as char) as srid, area from spots')).toEqual([
      { srid: '4326', area: [expect.any(Object), expect.any(Object)] },
    ]);
  });

  it('reads several databases, with the relations between them', async () => {
    // Databases are dropped last to first, and the one that points at the other must go first.
    const other = await filled(
      database,
      'create table users (id int primary key)',
      'insert into users values (1)',
    );
    const otherName = new URL(other).pathname.slice(1);
    const url = await filled(
      database,
      `create table users (id int primary key, login_id int, foreign key (login_id) references ${otherName}.users (id))`,
      'insert into users values (2, 1)',
    );
    const { mapper } = await introspect(
      database,
      url,
      '--schema',
      `${new URL(url).pathname.slice(1)},${otherName}`,
    );
    expect(await mapper('User').with('login').get()).toEqual([{ id: 2, loginId: 1, login: { id: 1 } }]);
  });

  it('maps as text a column with values that its type cannot hold', async () => {
    const url = await filled(
      database,
      "set sql_mode = ''",
      "create table people (id int primary key, born date, size enum('s','m') not null)",
      "insert into people values (1, '1970-00-00', 'xl'), (2, '1960-01-02', 's')",
    );
    const { mapper, named } = await introspect(database, url);
    expect(await mapper('Person').findOrFail(1)).toEqual({ id: 1, born: '1970-00-00', size: '' });
    expect(named(/do not fit/)).toEqual(['people.born', 'people.size']);
  });

  it('maps as text a time column that holds durations', async () => {
    const url = await filled(
      database,
      'create table shifts (id int primary key, starts time, worked time, owed time(3))',
      "insert into shifts values (1, '23:59:59', '100:00:00', '-00:30:00.5'), (2, null, '08:00:00', null)",
    );
    const { orm, mapper, named } = await introspect(database, url);
    await expectWritable(orm);
    expect(await mapper('Shift').findOrFail(1)).toEqual({
      id: 1,
      starts: '23:59:59',
      worked: '100:00:00',
      owed: expect.stringMatching(/^-00:30:00\.50*$/),
    });
    expect(named(/do not fit/)).toEqual(['shifts.worked', 'shifts.owed']);
  });
});

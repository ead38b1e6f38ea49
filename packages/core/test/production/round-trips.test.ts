import { tracingChannel } from 'node:diagnostics_channel';
import { ConnectionError, type Holloway, QueryError, sql } from '@holloway/core';
import {
  BelongsTo,
  BelongsToMany,
  CustomMany,
  Field,
  HasMany,
  Mapper,
  MorphTo,
  type Rel,
} from '@holloway/decorators';
import { recordQueries } from '@holloway/testing';
import { describeOn } from '@test/databases';
import { warningsOf } from '@test/warnings';
import { ids, insert } from '../reading/helpers';
import { type Relay, relays } from './support/proxy';
import { failureOf, gate, times, until } from './support/waiting';

@Mapper()
class Writer {
  @Field('integer', { primary: true }) id!: number;
  @Field('string') name!: string;
  @HasMany(() => Story) stories?: Story[];
}

@Mapper()
class Story {
  @Field('integer', { primary: true }) id!: number;
  @Field('integer') writerId!: number;
  @Field('integer') editorId!: number;
  @BelongsTo(() => Writer) writer?: Rel<Writer>;
  @BelongsTo(() => Writer, { foreignKey: 'editorId' }) editor?: Rel<Writer>;
  @HasMany(() => Remark) remarks?: Remark[];
  @BelongsToMany(() => Topic) topics?: Topic[];
  @CustomMany({
    load: (db) => db.selectFrom('remarks').selectAll().execute(),
    parentKey: (story) => story.id,
    rowKey: (row) => row.story_id,
  })
  rawRemarks?: object[];
}

@Mapper()
class Remark {
  @Field('integer', { primary: true }) id!: number;
  @Field('integer') storyId!: number;
  @Field('string') subjectType!: string;
  @Field('integer') subjectId!: number;
  @MorphTo({ writer: () => Writer, topic: () => Topic }) subject?: Rel<Writer | Topic>;
}

@Mapper()
class Topic {
  @Field('integer', { primary: true }) id!: number;
  @Field('string') name!: string;
}

const MAPPERS = [Writer, Story, Remark, Topic];
const POOL = 6;
const FOUR_RELATIONS = ['writer', 'editor', 'topics', 'remarks.subject'] as const;

describeOn(['postgres', 'mariadb', 'mysql'], 'round trips', (database) => {
  const relayTo = relays();
  const urls: Record<string, string> = {};

  /** Each database calls its rows by its own name, so a result shows where every part of it was read. */
  beforeAll(async () => {
    for (const name of ['primary', 'first', 'second']) {
      const orm = await database.connect({ url: (urls[name] = await database.create()), mappers: MAPPERS });
      await insert(orm, Writer, 'id name', [
        [1, name],
        [2, name],
      ]);
      await insert(orm, Story, 'id writerId editorId', [
        [1, 1, 2],
        [2, 2, 2],
      ]);
      await insert(orm, Topic, 'id name', [[7, name]]);
      await insert(orm, Remark, 'id storyId subjectType subjectId', [
        [1, 1, 'writer', 1],
        [2, 2, 'topic', 7],
      ]);
      await sql`insert into stories_topics (story_id, topic_id) values (1, 7), (2, 7)`.execute(orm.db);
      await orm.close();
    }
  });

  let running = 0;
  const channel = tracingChannel('holloway.query');
  const counter: any = { start: () => running++, asyncStart: () => running-- };
  beforeAll(() => channel.subscribe(counter));
  afterAll(() => channel.unsubscribe(counter));

  async function behindRelay(name: string) {
    const url = new URL(urls[name]);
    const relay = await relayTo(Number(url.port));
    url.port = String(relay.port);
    return { relay, url: url.href };
  }

  async function open({ idle = POOL, max = POOL } = {}) {
    const { relay, url } = await behindRelay('primary');
    const orm = await database.connect({ url, mappers: MAPPERS, sync: false, pool: { max } });
    await (
      await occupy(orm, idle)
    )();
    return { orm, relay, stories: orm.getMapper(Story).query() };
  }

  /** Holds connections until the function that it gives is called. */
  async function occupy(orm: Holloway, count: number) {
    const { open: free, opened } = gate();
    let taken = 0;
    const holders = times(count, () => orm.db.connection().execute(() => (taken++, opened)));
    await until('the connections are taken', () => taken === count);
    return () => (free(), Promise.all(holders));
  }

  /** Every statement that has been sent is answered, and the relay holds the answers. */
  const stalled = (relay: Relay) => running > 0 && relay.held.length === running;

  /** Lets the answers through one wave at a time, and gives the number of statements in each wave. */
  async function wavesOf(relay: Relay, work: () => Promise<unknown>) {
    const waves: number[] = [];
    let done = false;
    relay.holdsReplies = true;
    const result = work().finally(() => (done = true));
    result.catch(() => undefined);
    while ((await until('the next wave', () => done || stalled(relay))) && !done) {
      waves.push(running);
      relay.release();
    }
    relay.holdsReplies = false;
    await result;
    return waves;
  }

  it('waits once for each level of a tree', async () => {
    const { relay, stories } = await open();
    expect(await wavesOf(relay, () => stories.with([...FOUR_RELATIONS]).get())).toEqual([1, 4, 2]);
    expect(await wavesOf(relay, () => stories.with('topics').get())).toEqual([1, 1]);
    expect(await wavesOf(relay, () => stories.with(['rawRemarks', 'writer']).get())).toEqual([1, 2]);
    const deep = stories.with(['writer.stories', 'editor.stories']);
    expect(await wavesOf(relay, () => deep.get())).toEqual([1, 2, 2]);
  });

  it('sends a count with its page, and loads for entities in hand in one wait', async () => {
    const { orm, relay, stories } = await open();
    expect(await wavesOf(relay, () => stories.with([...FOUR_RELATIONS]).paginate(5))).toEqual([2, 4, 2]);
    const inHand = await stories.get();
    expect(await wavesOf(relay, () => orm.getMapper(Story).load(inHand, ['writer', 'topics']))).toEqual([2]);
  });

  it('keeps a transaction on its one connection', async () => {
    const { orm, relay, stories } = await open();
    await orm.transaction(async () => {
      await stories.count();
      const page = () => stories.with(['writer', 'remarks.subject']).paginate(5);
      expect(await wavesOf(relay, page)).toEqual([1, 1, 1, 1, 1, 1]);
    });
  });

  it('takes only the connections that are idle', async () => {
    const { orm, relay, stories } = await open();
    const free = await occupy(orm, POOL - 2);
    const load = () => stories.with(['writer', 'editor', 'topics', 'remarks']).get();
    expect(await wavesOf(relay, load)).toEqual([1, 2, 2]);
    await free();
  });

  it('joins the queue of a full pool with one statement at a time', async () => {
    const { orm, stories } = await open({ idle: 1, max: 1 });
    const queries = await recordQueries(orm, () =>
      Promise.all([
        stories.with(['writer', 'editor', 'remarks']).get(),
        (async () => {
          for (let turn = 0; turn < 4; turn++) await orm.getMapper(Topic).count();
        })(),
      ]),
    );
    expect(queries.map((query) => query.sql.includes('count(*)'))).toEqual(times(8, (at) => at % 2 === 1));
  });

  it('skips a page that the count has already shown to be empty', async () => {
    const { orm, stories } = await open({ idle: 1, max: 1 });
    expect(await recordQueries(orm, () => stories.paginate(5, 2))).toHaveLength(1);
  });

  it('opens spare connections for later, and never waits for one', async () => {
    const { orm, relay, stories } = await open({ idle: 1 });
    const load = () => stories.with(['writer', 'editor']).get();
    await load();
    await until('a spare is being opened', () => relay.connections === 2);
    await (
      await occupy(orm, 2)
    )();
    expect(await wavesOf(relay, load)).toEqual([1, 2]);
    expect(relay.connections).toBe(2);

    const starved = await open({ idle: 1 });
    starved.relay.swallowsNew = true;
    expect(await starved.stories.with([...FOUR_RELATIONS]).get()).toHaveLength(2);
  });

  it('sends nothing after a sibling has failed, and rejects once the others have ended', async () => {
    const { orm, relay, stories } = await open();
    const sent: { sql: string; error?: unknown }[] = [];
    orm.onQuery((query) => void sent.push(query));
    relay.holdsReplies = true;
    let ended = false;
    const failure = failureOf(
      stories
        .with('remarks.subject')
        .with('writer', (q) => q.where(sql`no_such_column = 1`))
        .with('editor', (q) => q.where(sql`nor_this_one = 1`))
        .get()
        .finally(() => (ended = true)),
    );
    await until('the root is answered', () => stalled(relay));
    relay.release();
    await until('the siblings are answered', () => running === 3 && stalled(relay));
    await until('the first has failed', () => {
      relay.release(/no_such_column|do 0/);
      return sent.some(({ error }) => error);
    });
    expect(ended).toBe(false);
    relay.holdsReplies = false;
    relay.release();
    expect(await failure).toBeInstanceOf(QueryError);
    expect((await failure).message).toMatch(/no_such_column/);
    expect([running, sent.length]).toEqual([0, 4]);
  });

  it('ends cleanly when a sibling throws before it sends anything', async () => {
    const { stories } = await open();
    const refused = stories.with('writer').with('remarks', (q) => q.limit(1).lockForUpdate());
    await warningsOf(async () => expect((await failureOf(refused.get())).message).toMatch(/row lock/));
    expect(running).toBe(0);
  });

  it.each([/topics|remarks/, /writers/])(
    'builds entities in the order of the tree when %s answers first',
    async (first) => {
      const { orm, relay, stories } = await open();
      const events: string[] = [];
      for (const entity of MAPPERS)
        orm.on('loaded', entity as any, (loaded: any) => void events.push(`${entity.name} ${loaded.id}`));
      const load = () =>
        orm.context(
          () =>
            stories
              .with('remarks')
              .with('writer', (q) => q.with('stories', (own) => own.where('id', 1)))
              .with('editor', (q) => q.with('stories', (own) => own.where('id', 2)))
              .with('topics')
              .findOrFail(2),
          { identityMap: true },
        );
      await orm.transaction(load);
      const inSeries = events.splice(0);

      relay.holdsReplies = true;
      let story: any;
      const loading = load().then((result) => (story = result));
      while ((await until('the next answer', () => story ?? stalled(relay))) && !story) {
        // One at a time: the favoured ones first, and the last sent before the others.
        const { held } = relay;
        const next = held.findLast((request) => first.test(request)) ?? held[held.length - 1];
        relay.release({ test: (request) => request === next });
      }
      relay.holdsReplies = false;
      await loading;
      expect(events).toEqual(inSeries);
      expect(story.writer).toBe(story.editor);
      expect(ids(story.writer.stories)).toEqual([2]);
    },
  );

  describe('with replicas', () => {
    async function openReplicated() {
      const replicas = [await behindRelay('first'), await behindRelay('second')];
      const orm = await database.connect({
        url: urls.primary,
        replicas: replicas.map(({ url }) => url),
        mappers: MAPPERS,
        sync: false,
      });
      const stories = orm.getMapper(Story);
      await until('each replica has three idle connections', async () => {
        const counts = times(6, () => stories.count());
        const sentAtOnce = running === 6;
        await Promise.all(counts);
        return sentAtOnce;
      });
      const story = await stories.usePrimary().findOrFail(1);
      const sourcesOfLoad = async () => {
        const loaded = await stories.load(story, [
          // A statement with SQL by hand is never prepared, so the relay always sees its text.
          { writer: (q) => q.where(sql`1 = 1`) },
          'topics',
          { editor: (q) => q.timeout(9000) },
        ]);
        return [...new Set([loaded.writer.name, loaded.editor.name, loaded.topics[0].name])].join();
      };
      return { orm, stories, replicas: replicas.map(({ relay }) => relay), sourcesOfLoad };
    }

    it('reads siblings that start together from one of them', async () => {
      const { sourcesOfLoad } = await openReplicated();
      expect([await sourcesOfLoad(), await sourcesOfLoad()].sort()).toEqual(['first', 'second']);
    });

    it('reads a count and its page from one of them', async () => {
      const { stories, replicas } = await openReplicated();
      for (const relay of replicas) relay.holdsReplies = true;
      const page = stories.paginate(5);
      await until('both are answered', () => replicas[0].held.length + replicas[1].held.length === 2);
      expect(replicas.map(({ held }) => held.length).sort()).toEqual([0, 2]);
      for (const relay of replicas) {
        relay.holdsReplies = false;
        relay.release();
      }
      expect((await page).total).toBe(2);
    });

    it('moves all siblings when the first of them finds its replica down', async () => {
      const { replicas, sourcesOfLoad } = await openReplicated();
      if ((await sourcesOfLoad()) === 'first') await sourcesOfLoad();
      replicas[0].cut(/1 = 1/, 'before it arrives');
      await warningsOf(async () => expect(await sourcesOfLoad()).toBe('second'));
    });

    it('fails rather than take the rest of a tree from another server', async () => {
      const { replicas, sourcesOfLoad } = await openReplicated();
      for (const relay of replicas) relay.cut(/holloway_owners/, 'before it arrives');
      expect(await failureOf(sourcesOfLoad())).toBeInstanceOf(ConnectionError);
      expect(running).toBe(0);
    });
  });
});

import { dialectOf, type SchemaFor } from './schema';

/** A podcast host: quoted names, text keys, A and B pivots, unique keys in place of primary ones, and milliseconds. */
export const prisma: SchemaFor = (database) => {
  const { pick, script } = dialectOf(database);
  const [text, time] = [
    pick('TEXT', 'VARCHAR(191)', 'TEXT'),
    pick('TIMESTAMP(3)', 'DATETIME(3)', 'DATETIME'),
  ];
  const id = `"id" ${pick('SERIAL NOT NULL PRIMARY KEY', 'INTEGER NOT NULL AUTO_INCREMENT PRIMARY KEY', 'INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT')}`;
  const created = `"createdAt" ${time} NOT NULL DEFAULT CURRENT_TIMESTAMP${pick('', '(3)', '')}`;
  const end = pick(')', ') DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci', ')');
  const moment = pick("'2024-05-06 07:08:09.010'", "'2024-05-06 07:08:09.010'", '1714979289010');
  const key = (table: string, column: string, target: string, onDelete = 'CASCADE') =>
    `CONSTRAINT "${table}_${column}_fkey" FOREIGN KEY ("${column}") REFERENCES "${target}" ("id") ON DELETE ${onDelete} ON UPDATE CASCADE`;
  const pivot = (name: string, [a, aType]: string[], [b, bType]: string[]) => `
      CREATE TABLE "${name}" ("A" ${aType} NOT NULL, "B" ${bType} NOT NULL, ${key(name, 'A', a)}, ${key(name, 'B', b)}${end};
      CREATE UNIQUE INDEX "${name}_AB_unique" ON "${name}" ("A", "B");
      CREATE INDEX "${name}_B_index" ON "${name}" ("B");`;
  return {
    statements: script(`
      ${pick(`CREATE TYPE "Plan" AS ENUM ('FREE', 'PRO');`, '', '')}
      CREATE TABLE "Host" ("id" ${text} NOT NULL PRIMARY KEY, "plan" ${pick('"Plan"', "ENUM('FREE', 'PRO')", 'TEXT')} NOT NULL DEFAULT 'FREE', ${created}${end};
      CREATE TABLE "Show" (${id}, "title" ${text} NOT NULL, "hostId" ${text} NOT NULL, "explicit" BOOLEAN NOT NULL DEFAULT false,
        ${pick(`"languages" TEXT[] DEFAULT ARRAY['en']::TEXT[],`, '', '')} ${key('Show', 'hostId', 'Host', 'RESTRICT')}${end};
      CREATE TABLE "Episode" ("number" INTEGER NOT NULL, "showId" INTEGER NOT NULL, "bytes" BIGINT, "price" DECIMAL${pick('(65,30)', '(65,30)', '')},
        "cover" ${pick('BYTEA', 'LONGBLOB', 'BLOB')}, ${created}, PRIMARY KEY ("showId", "number"), ${key('Episode', 'showId', 'Show')}${end};
      CREATE TABLE "Topic" (${id}, "name" ${text} NOT NULL${end};
      CREATE TABLE "Invite" ("token" ${text} NOT NULL, "expires" ${time} NOT NULL${end};
      CREATE UNIQUE INDEX "Invite_token_key" ON "Invite" ("token");
      ${pivot('_ShowToTopic', ['Show', 'INTEGER'], ['Topic', 'INTEGER'])}
      ${pivot('_Guests', ['Host', text], ['Show', 'INTEGER'])}
      INSERT INTO "Host" VALUES ('clx1', 'PRO', ${moment}), ('clx2', 'FREE', ${moment});
      INSERT INTO "Show" ("title", "hostId") VALUES ('Tides', 'clx1');
      INSERT INTO "Episode" VALUES (7, 1, 9007199254740993, 0.5, ${pick("'\\x00ff'", "x'00ff'", "x'00ff'")}, ${moment});
      INSERT INTO "Topic" ("name") VALUES ('science'), ('sea');
      INSERT INTO "Invite" VALUES ('t1', ${moment});
      INSERT INTO "_ShowToTopic" VALUES (1, 2);
      INSERT INTO "_Guests" VALUES ('clx2', 1);`),
    entities: 'Episode Host Invite Show Topic',
    growing: 'invite.ts',
    async use({ mapper, create, source, named }) {
      const show = await mapper('Show').with(['host', 'episodes']).findOrFail(1);
      expect(show).toMatchObject({
        host: { plan: 'PRO', createdAt: new Date('2024-05-06T07:08:09.010Z') },
        episodes: [{ bytes: 9007199254740993n }],
      });
      await mapper('Show').relation(show, 'topics').attach(1);
      expect((await mapper('Topic').with('shows').findOrFail(1)).shows).toHaveLength(1);
      await create('Host', { id: 'clx3' });
      expect(await mapper('Host').findOrFail('clx3')).toMatchObject({
        plan: 'FREE',
        createdAt: expect.any(Date),
      });
      expect(source('episode.ts')).toContain("primaryKey: ['showId', 'number']");
      expect(named(/serve as the key/)).toEqual(['Invite(token)']);
      expect(named(/^Read-only/)).toEqual([]);
    },
  };
};

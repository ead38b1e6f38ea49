import { dialectOf, type SchemaFor } from './schema';

/** A tool library: uuid keys, hashed constraint names, a closure table, one-to-one keys and a view. */
export const typeorm: SchemaFor = (database) => {
  const { pick, script } = dialectOf(database);
  const uuid = pick('uuid', 'varchar(36)', 'varchar');
  const string = pick('character varying', 'varchar(255)', 'varchar');
  const id = `"id" ${pick('SERIAL NOT NULL PRIMARY KEY', 'int NOT NULL AUTO_INCREMENT PRIMARY KEY', 'integer PRIMARY KEY AUTOINCREMENT NOT NULL')}`;
  const stamp = pick(
    'TIMESTAMP NOT NULL DEFAULT now()',
    'datetime(6) NOT NULL DEFAULT CURRENT_TIMESTAMP(6)',
    "datetime NOT NULL DEFAULT (datetime('now'))",
  );
  const member = "'0b8f6c1e-52d4-4f0a-9a77-3c1d2e4f5a6b'";
  const key = (
    hash: string,
    column: string,
    target: string,
    actions = 'ON DELETE NO ACTION ON UPDATE NO ACTION',
  ) => `CONSTRAINT "FK_${hash}" FOREIGN KEY ("${column}") REFERENCES "${target}" ("id") ${actions}`;
  return {
    prerequisites: pick(['CREATE EXTENSION "uuid-ossp"'], [], []),
    statements: script(`
      ${pick(`CREATE TYPE "public"."tool_condition_enum" AS ENUM ('new', 'worn');`, '', '')}
      CREATE TABLE "card" (${id}, "barcode" ${string} NOT NULL, CONSTRAINT "UQ_5d1a" UNIQUE ("barcode"));
      CREATE TABLE "member" ("id" ${uuid} NOT NULL ${pick('DEFAULT uuid_generate_v4()', '', '')} PRIMARY KEY, "nameFirst" ${string} NOT NULL,
        "cardId" integer, "createdAt" ${stamp}, "updatedAt" ${stamp} ${pick('', 'ON UPDATE CURRENT_TIMESTAMP(6)', '')}, "version" integer NOT NULL,
        CONSTRAINT "REL_77c0" UNIQUE ("cardId"), ${key('77c0', 'cardId', 'card')});
      CREATE TABLE "category" (${id}, "name" ${string} NOT NULL, "parentId" integer, ${key('a31b', 'parentId', 'category')});
      CREATE TABLE "category_closure" ("id_ancestor" integer NOT NULL, "id_descendant" integer NOT NULL, PRIMARY KEY ("id_ancestor", "id_descendant"),
        ${key('b42c', 'id_ancestor', 'category', 'ON DELETE CASCADE')}, ${key('c53d', 'id_descendant', 'category', 'ON DELETE CASCADE')});
      CREATE TABLE "tool" (${id}, "labels" text NOT NULL, "deposit" ${pick('numeric', 'decimal', 'decimal')}(6,2) NOT NULL DEFAULT '0',
        "condition" ${pick('"public"."tool_condition_enum"', "enum ('new', 'worn')", `varchar CHECK( "condition" IN ('new','worn') )`)} NOT NULL DEFAULT 'new',
        "borrowerId" ${uuid}, CONSTRAINT "CHK_e19f" CHECK ("deposit" >= 0), ${key('d64e', 'borrowerId', 'member')});
      CREATE TABLE "tool_categories_category" ("toolId" integer NOT NULL, "categoryId" integer NOT NULL, PRIMARY KEY ("toolId", "categoryId"),
        ${key('e75f', 'toolId', 'tool', 'ON DELETE CASCADE ON UPDATE CASCADE')}, ${key('f86a', 'categoryId', 'category')});
      CREATE INDEX "IDX_f86a" ON "tool_categories_category" ("categoryId");
      CREATE VIEW "lent_tool" AS SELECT "tool"."id" AS "id", "nameFirst" FROM "tool" JOIN "member" ON "member"."id" = "borrowerId";
      INSERT INTO "card" ("barcode") VALUES ('0042');
      INSERT INTO "member" ("id", "nameFirst", "cardId", "version") VALUES (${member}, 'Zoë', 1, 1);
      INSERT INTO "category" ("name", "parentId") VALUES ('garden', NULL), ('digging', 1);
      INSERT INTO "category_closure" VALUES (1, 1), (2, 2), (1, 2);
      INSERT INTO "tool" ("labels", "borrowerId") VALUES ('steel,long', ${member});
      INSERT INTO "tool_categories_category" VALUES (1, 2);`),
    entities: 'Card Category LentTool Member Tool ToolCategoriesCategory',
    growing: 'tool.ts',
    async use({ mapper, create, named }) {
      expect(await mapper('Card').with('member.tools.categories.parent').findOrFail(1)).toMatchObject({
        member: {
          nameFirst: 'Zoë',
          tools: [{ condition: 'new', categories: [{ parent: { name: 'garden' } }] }],
        },
      });
      expect((await mapper('Category').with('descendants').findOrFail(1)).descendants).toHaveLength(2);
      expect(await create('Tool', { labels: '' })).toMatchObject({ id: 2, deposit: '0.00' });
      expect(named(/views/)).toEqual(['lent_tool']);
    },
  };
};

PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "samples" (
  "id" integer primary key autoincrement not null,
  "string" varchar(20) constraint "string_holloway_limit" check (length("string") <= 20),
  "fixed_string" char(6) constraint "fixed_string_holloway_limit" check (length("fixed_string") <= 6),
  "text" text,
  "uuid" uuid_text,
  "choice" varchar(255) constraint "choice_holloway_limit" check (length("choice") <= 255),
  "integer" integer constraint "integer_holloway_limit" check ("integer" between -2147483648 and 2147483647),
  "unsigned" unsigned integer constraint "unsigned_holloway_limit" check ("unsigned" between 0 and 4294967295),
  "smallint" smallint constraint "smallint_holloway_limit" check ("smallint" between -32768 and 32767),
  "tinyint" tinyint constraint "tinyint_holloway_limit" check ("tinyint" between -128 and 127),
  "bigint" bigint constraint "bigint_holloway_limit" check ("bigint" between -9223372036854775808 and 9223372036854775807),
  "bigint_as_string" bigint constraint "bigint_as_string_holloway_limit" check ("bigint_as_string" between -9223372036854775808 and 9223372036854775807),
  "bigint_as_number" bigint constraint "bigint_as_number_holloway_limit" check ("bigint_as_number" between -9223372036854775808 and 9223372036854775807),
  "double" double,
  "float" double,
  "decimal" decimal_text(18,2),
  "wide_decimal" decimal_text(38,10),
  "whole_decimal" decimal_text(30,0),
  "boolean" boolean,
  "date" date_text,
  "time" time_text,
  "date_time" datetime_text,
  "zoned_date_time" datetime_text,
  "date_time_tz" datetime_text,
  "unix_time" bigint constraint "unix_time_holloway_limit" check ("unix_time" between -9223372036854775808 and 9223372036854775807),
  "binary" blob(16) constraint "binary_holloway_limit" check (length("binary") <= 16),
  "fixed_binary" blob(4) constraint "fixed_binary_holloway_limit" check (length("fixed_binary") <= 4),
  "blob" blob,
  "json" json_text,
  "simple_array" text,
  "integers" text,
  "doubles" text,
  "instants" text,
  "booleans" text,
  "cents" bigint constraint "cents_holloway_limit" check ("cents" between -9223372036854775808 and 9223372036854775807)
);
INSERT INTO samples VALUES(1,'it''s "é😀" \ %','ab',replace('two\nlines;	and a tab','\n',char(10)),'123e4567-e89b-42d3-a456-426614174000','a',-2147483648,4294967295,-32768,127,-9223372036854775808,9007199254740993,9007199254740991,0.3000000000000000444,0.33333333333333331482,'9999999999999999.99','1234567890123456789012345678.0123456789','100000000000000000000000000001',1,'0001-01-01','23:59:59','2024-03-10 02:30:05.120','2024-03-01 10:30:05.120','2024-11-03 06:30:00.001',1709285405,X'00ff275c',X'00000000',X'000a0d1ac8','{"a":[1,null,{"b":"é\"\\"}],"c":0.5}',',a,b c,',',1,-2,',',0.1,1e+21,',',2024-03-01 09:30:05.120,',',1,0,',1152921504606846976);
INSERT INTO samples VALUES(2,'','abcdef','NULL','00000000-0000-0000-0000-000000000000','it''s',0,0,32767,-128,9223372036854775807,-1,-5,-1.5000000000000000071e+300,2.5000000000000001556e-10,'-0.05','9.0000000000','0',0,'9999-12-31','00:00:00','1000-01-01 00:00:00.000','2024-07-02 01:00:00.000','1969-12-31 23:59:59.999',-315619200,X'',X'01020300',X'','"12"','','','','','',-1);
INSERT INTO samples VALUES(3,'007','1e3','z','ffffffff-ffff-4fff-bfff-ffffffffffff','1',2147483647,7,1,1,9007199254740993,10,0,3.0,-1.0,'10.00','-0.0000000001','-7',1,'2024-02-29','09:30:00','9999-12-31 23:59:59.999','2000-01-01 00:30:00.000','2024-11-03 06:30:00.000',4102444800,X'01',X'ffffffff',X'61','[]',',1,',',0,',',-3,',',1970-01-01 00:00:00.000,1970-01-01 00:00:00.001,',',0,',0);
INSERT INTO samples VALUES(4,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE IF NOT EXISTS "authors" (
  "id" integer primary key autoincrement not null,
  "name" varchar(40) not null constraint "name_holloway_limit" check (length("name") <= 40),
  "country" char(2) not null default 'NO' constraint "country_holloway_limit" check (length("country") <= 2),
  "karma" unsigned tinyint not null default 3 constraint "karma_holloway_limit" check ("karma" between 0 and 255),
  "active" boolean not null default 1,
  "balance" decimal_text(18,2) not null default '1.50',
  "settings" json_text not null default '{"theme":"dark"}',
  "luck" integer not null default (7) constraint "luck_holloway_limit" check ("luck" between -2147483648 and 2147483647),
  "bio" text,
  "address_street" varchar(255) constraint "address_street_holloway_limit" check (length("address_street") <= 255),
  "address_zip" integer constraint "address_zip_holloway_limit" check ("address_zip" between -2147483648 and 2147483647),
  "created_at" datetime_text,
  "updated_at" datetime_text,
  "deleted_at" datetime_text,
  "version" integer not null default 1 constraint "version_holloway_limit" check ("version" between -2147483648 and 2147483647),
  "created_by" varchar(255) constraint "created_by_holloway_limit" check (length("created_by") <= 255),
  "updated_by" varchar(255) constraint "updated_by_holloway_limit" check (length("updated_by") <= 255)
);
INSERT INTO authors VALUES(1,'Ada','NO',200,1,'1.50','{"theme":"dark"}',7,'Counts','High St',12,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',NULL,2,'importer','importer');
INSERT INTO authors VALUES(2,'Bo','NO',3,1,'1.50','{"theme":"dark"}',7,NULL,NULL,NULL,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',NULL,1,'importer',NULL);
INSERT INTO authors VALUES(3,'Cy','NO',3,1,'1.50','{"theme":"dark"}',7,NULL,NULL,NULL,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',NULL,1,'importer',NULL);
INSERT INTO authors VALUES(4,'Di','NO',3,1,'1.50','{"theme":"dark"}',7,NULL,NULL,NULL,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',2,'importer','importer');
CREATE TABLE IF NOT EXISTS "posts" (
  "id" integer primary key autoincrement not null,
  "author_id" integer not null constraint "author_id_holloway_limit" check ("author_id" between -2147483648 and 2147483647),
  "slug" varchar(255) not null constraint "slug_holloway_limit" check (length("slug") <= 255),
  "stars" tinyint not null constraint "stars_holloway_limit" check ("stars" between -128 and 127),
  constraint "posts_author_id_holloway_fk" foreign key ("author_id") references "authors" ("id") on delete cascade
);
INSERT INTO posts VALUES(1,1,'a',5);
INSERT INTO posts VALUES(2,1,'b',5);
INSERT INTO posts VALUES(3,2,'c',-1);
CREATE TABLE IF NOT EXISTS "tags" (
  "id" uuid_text not null,
  "name" varchar(255) not null constraint "name_holloway_limit" check (length("name") <= 255),
  primary key ("id")
);
INSERT INTO tags VALUES('123e4567-e89b-42d3-a456-426614174000','sql');
CREATE TABLE IF NOT EXISTS "comments" (
  "id" integer primary key autoincrement not null,
  "subject_type" varchar(255) not null constraint "subject_type_holloway_limit" check (length("subject_type") <= 255),
  "subject_id" integer not null constraint "subject_id_holloway_limit" check ("subject_id" between -2147483648 and 2147483647)
);
INSERT INTO comments VALUES(1,'post',1);
INSERT INTO comments VALUES(2,'author',1);
CREATE TABLE IF NOT EXISTS "invoices" (
  "id" bigint not null constraint "id_holloway_limit" check ("id" between -9223372036854775808 and 9223372036854775807),
  primary key ("id")
);
INSERT INTO invoices VALUES(1);
INSERT INTO invoices VALUES(2);
CREATE TABLE IF NOT EXISTS "receipts" (
  "id" integer not null constraint "id_holloway_limit" check ("id" between -2147483648 and 2147483647),
  primary key ("id")
);
INSERT INTO receipts VALUES(1);
INSERT INTO receipts VALUES(2);
CREATE TABLE IF NOT EXISTS "seats" (
  "row" varchar(2) not null constraint "row_holloway_limit" check (length("row") <= 2),
  "place" integer not null constraint "place_holloway_limit" check ("place" between -2147483648 and 2147483647),
  primary key ("row", "place")
);
INSERT INTO seats VALUES('A',2);
INSERT INTO seats VALUES('A',10);
INSERT INTO seats VALUES('B',1);
CREATE TABLE IF NOT EXISTS "tasks" (
  "id" integer primary key autoincrement not null,
  "kind" varchar(255) not null constraint "kind_holloway_limit" check (length("kind") <= 255),
  "words" integer constraint "words_holloway_limit" check ("words" between -2147483648 and 2147483647)
);
INSERT INTO tasks VALUES(1,'task',NULL);
INSERT INTO tasks VALUES(2,'review',500);
CREATE TABLE IF NOT EXISTS "prices" (
  "id" integer primary key autoincrement not null,
  "amount" varchar(255) not null constraint "amount_holloway_limit" check (length("amount") <= 255)
);
INSERT INTO prices VALUES(1,'1.5');
INSERT INTO prices VALUES(2,'20');
CREATE TABLE IF NOT EXISTS "posts_tags" (
  "post_id" integer not null constraint "post_id_holloway_limit" check ("post_id" between -2147483648 and 2147483647),
  "tag_id" uuid_text not null,
  "weight" integer not null default 1 constraint "weight_holloway_limit" check ("weight" between -2147483648 and 2147483647),
  primary key ("post_id", "tag_id"),
  constraint "posts_tags_post_id_holloway_fk" foreign key ("post_id") references "posts" ("id") on delete cascade,
  constraint "posts_tags_tag_id_holloway_fk" foreign key ("tag_id") references "tags" ("id") on delete cascade
);
INSERT INTO posts_tags VALUES(1,'123e4567-e89b-42d3-a456-426614174000',1);
CREATE TABLE IF NOT EXISTS "invoices_seq" (
  "id" bigint not null default 0 constraint "id_holloway_limit" check ("id" between -9223372036854775808 and 9223372036854775807),
  primary key ("id")
);
INSERT INTO invoices_seq VALUES(3);
CREATE TABLE IF NOT EXISTS "document_ids" (
  "uid" bigint not null default 0 constraint "uid_holloway_limit" check ("uid" between -9223372036854775808 and 9223372036854775807),
  primary key ("uid")
);
INSERT INTO document_ids VALUES(3);
CREATE TABLE IF NOT EXISTS "holloway_migrations" (
  "name" varchar(255) not null constraint "name_holloway_limit" check (length("name") <= 255),
  "position" integer not null constraint "position_holloway_limit" check ("position" between -2147483648 and 2147483647),
  "applied_at" datetime_text not null,
  primary key ("name")
);
INSERT INTO holloway_migrations VALUES('1_table',1,'2026-12-24 23:31:23.559');
INSERT INTO holloway_migrations VALUES('3_lost',2,'2026-12-24 23:31:23.574');
INSERT INTO holloway_migrations VALUES('10_late',3,'2026-12-24 23:31:23.591');
INSERT INTO holloway_migrations VALUES('2_index',4,'2026-12-24 23:31:23.612');
CREATE TABLE by_hand (id integer primary key);
INSERT INTO by_hand VALUES(10);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('samples',4);
INSERT INTO sqlite_sequence VALUES('authors',4);
INSERT INTO sqlite_sequence VALUES('posts',3);
INSERT INTO sqlite_sequence VALUES('comments',3);
INSERT INTO sqlite_sequence VALUES('tasks',2);
INSERT INTO sqlite_sequence VALUES('prices',2);
CREATE UNIQUE INDEX "authors_name_unique" /* holloway */ on "authors" ("name");
CREATE INDEX "authors_country_name_index" /* holloway */ on "authors" ("country", "name");
CREATE INDEX "authors_bio_index" /* holloway */ on "authors" ("bio");
CREATE INDEX "ranked" /* holloway */ on "authors" ("karma") where karma > 0;
CREATE INDEX "posts_slug_index" /* holloway */ on "posts" ("slug");
CREATE INDEX "posts_author_id_index" /* holloway */ on "posts" ("author_id");
CREATE INDEX "comments_subject_type_subject_id_index" /* holloway */ on "comments" ("subject_type", "subject_id");
CREATE INDEX "posts_tags_tag_id_index" /* holloway */ on "posts_tags" ("tag_id");
CREATE INDEX stars_by_hand on posts (stars);
COMMIT;

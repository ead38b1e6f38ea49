// Statements that use each database to the full. `DB` stands for the name of the MySQL database.

const postgres = [
  'create extension citext',
  'create schema "Audit Log"',
  "create collation nocase (provider = icu, locale = 'und-u-ks-level2', deterministic = false)",
  "create type mood as enum ('sad', 'it''s; ok')",
  'create type point3 as (x int, y int, z int)',
  'create domain positive as integer check (value > 0)',
  'create sequence tickets start 100 increment 5',
  `create table users (
    id bigint generated always as identity primary key, email citext unique, name text collate nocase, mood mood, place point3,
    tags text[] default '{}', ticket positive default nextval('tickets'), "semi;colon" text default E'back\\\\slash \`\${x}\` 😀\\r\\n',
    twice int generated always as (ticket * 2) stored)`,
  "comment on table users is E'one;\\n--\\n-- Name: two\\n\\\\connect three\\nSET four = 4;'",
  'create index users_name on users (lower(email) desc) include (name) where mood is not null',
  'create table events (id serial, day date, user_id bigint references users deferrable, primary key (id, day)) partition by range (day)',
  "create table events_2026 partition of events for values from ('2026-01-01') to ('2027-01-01')",
  'create table "Audit Log".entries (email text)',
  'create table "Audit Log".old () inherits ("Audit Log".entries)',
  'create function total() returns bigint language sql as $body$ select count(*) from public.users; -- $$ ;\n $body$',
  'create function sign_of(n int) returns text begin atomic select 1; select case when n < 0 then $$-;$$ else $$+$$ end; end',
  'create function audit() returns trigger language plpgsql as $$ begin insert into "Audit Log".entries values (new.email); return new; end $$',
  'create procedure forget() language sql as $$ delete from users $$',
  'create trigger audited after insert on users for each row execute function audit()',
  'create rule twice as on delete to events do also (notify one; notify two)',
  'create view moods as select mood from users',
  'create materialized view "z Totals" as select total()',
  'create materialized view a_totals as select * from "z Totals"',
  'alter table users enable row level security',
  'create policy everyone on users using (true)',
  "insert into users (email) values ('ada@example.com')",
];

const mysql = [
  'alter database character set latin1 collate latin1_german1_ci',
  "set sql_mode = ''",
  `create table users (
    id int auto_increment primary key, email varchar(100) unique, name varchar(50) character set latin1 collate latin1_bin,
    mood enum('sad', 'it''s; ok?'), seen datetime not null default '0000-00-00 00:00:00', note varchar(99) default 'back\\\\slash \`DB\`.\`users\` é',
    twice int as (length(email) * 2) stored, changed timestamp null on update current_timestamp, bio text, fulltext (bio),
    constraint named check (name <> '')
  ) character set utf8mb4 collate utf8mb4_bin comment 'AUTO_INCREMENT=7'`,
  'create table a_posts (id int primary key, user_id int, foreign key (user_id) references users (id) on delete cascade)',
  'create table entries (email varchar(100), place int) engine = MyISAM',
  'create table events (day int primary key) partition by range (day) (partition old values less than (10), partition new values less than maxvalue)',
  'create table DB (users int)',
  'create function total() returns int reads sql data return (select count(*) from users)',
  'create view z_totals as select DB.total() as total, 1 as a_totals',
  'create view a_totals as select total, DB.users from z_totals left join DB on true',
  "set sql_mode = 'ANSI_QUOTES,NO_BACKSLASH_ESCAPES'",
  `create procedure forget() begin delete from "a_posts" where '\\' <> ''; delete from "users"; end`,
  "set sql_mode = 'STRICT_ALL_TABLES', collation_connection = 'utf8mb4_bin'",
  'create trigger b_second after insert on users for each row insert into entries values (new.email, 2)',
  'create trigger a_third after insert on users for each row insert into entries values (new.email, 3)',
  'create trigger z_first after insert on users for each row precedes b_second insert into entries values (new.email, 1)',
  "set time_zone = '+02:00'",
  "create event nightly on schedule every 1 day starts '2036-01-01 03:00:00' disable do call forget()",
  "insert into users (email) values ('ada@example.com')",
];

const mariadb = [
  ...mysql,
  'create sequence tickets start with 100 increment by 5',
  'create table a_queue (ticket int default nextval(tickets), data json) with system versioning',
];

const sqlite = [
  'pragma user_version = 7',
  `create table users (
    id integer primary key autoincrement, email text unique collate nocase, -- a comment; and more
    note text default 'back\\slash \`\${x}\` 😀', twice int generated always as (id * 2) stored, check (email <> ''))`,
  'create table tags (name text primary key, user_id integer references users on delete cascade) strict, without rowid',
  'create index users_email on users (lower(email) desc) where id > 0',
  'create table entries (email text)',
  'create virtual table search using fts5 (email)',
  'create virtual table places using rtree (id, low, high)',
  'create view a_totals as select * from z_totals',
  'create view z_totals as select count(*) as total from users',
  'create trigger audited after insert on users begin insert into entries values (new.email); insert into search values (new.email); end',
  "insert into users (email) values ('ada@example.com')",
  'analyze',
];

export const SCHEMAS = { postgres, mysql, mariadb, sqlite };

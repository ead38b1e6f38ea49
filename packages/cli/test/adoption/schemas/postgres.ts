import { dialectOf, type SchemaFor } from './schema';

const LONGEST_NAME = 'calibration_certificates_issued_by_the_national_weather_service';

/** A weather network that uses PostgreSQL to the full. */
export const postgres: SchemaFor = (database) => {
  if (database.name !== 'postgres') return undefined;
  const { script } = dialectOf(database);
  return {
    prerequisites: script(`
      create extension citext;
      create extension btree_gist;
      create domain percent as numeric(5,2) check (value between 0 and 100);
      create type position_3d as (x int, y int, z int);
      create sequence ticket_numbers start 500;
      create function is_code(text) returns boolean language sql immutable as 'select length($1) = 4';`),
    statements: script(`
      create schema ops;
      create type sky as enum ('clear', 'rain', 'it''s snow');
      create type ops.urgency as enum ('low', 'high');
      create type retired as enum ('unused');
      create table stations (id bigint generated always as identity primary key, code text collate "C" not null constraint code_shape check (is_code(code)),
        contact citext, mast position_3d, skies sky[] not null default '{clear}', heights int[], name text not null, search tsvector,
        slug text generated always as (lower(name)) stored, edits int not null default 0, constraint one_code unique nulls not distinct (code));
      comment on table stations is 'Where we measure';
      comment on column stations.heights is 'In metres';
      create index stations_search on stations using gin (search);
      create index stations_name on stations (lower(name) desc, id) include (code) where contact is not null;
      create function count_edit() returns trigger language plpgsql as 'begin new.edits := old.edits + 1; return new; end';
      create trigger count_edits before update on stations for each row execute function count_edit();
      create trigger index_name before insert or update on stations for each row execute function tsvector_update_trigger(search, 'pg_catalog.simple', name);
      create table readings (station_id bigint not null references stations on update cascade, day date not null, sky sky not null default 'clear',
        humidity percent, primary key (day, station_id)) partition by range (day);
      create table readings_2023 partition of readings for values from ('2023-01-01') to ('2024-01-01');
      create table readings_rest partition of readings default;
      create index readings_recent on readings using brin (day);
      create table ${LONGEST_NAME} (id serial primary key, station_id bigint references stations, valid daterange not null,
        constraint no_overlap exclude using gist (station_id with =, valid with &&));
      create table ops.stations (id uuid primary key default gen_random_uuid(), station_id bigint not null unique references public.stations, usual sky);
      create table ops.tickets (id int primary key default nextval('ticket_numbers'), urgency ops.urgency not null, took interval, raw bytea, doc jsonb) with (fillfactor = 80);
      create table ops.ticket_lines (ticket_id int not null references ops.tickets on delete cascade, line serial, body text, primary key (ticket_id, line));
      create table ops.station_tickets (station_id bigint references stations, ticket_id int references ops.tickets, primary key (station_id, ticket_id));
      alter table ops.tickets enable row level security;
      create policy everyone on ops.tickets using (true);
      create view wet_days as select day, count(*) as stations from readings where sky <> 'clear' group by day;
      insert into stations (code, contact, mast, skies, heights, name) values ('BRGN', 'Met@example.com', '(1,2,3)', '{rain,"it''s snow"}', '{2,10}', 'Bergen');
      insert into readings values (1, '2023-06-01', 'rain', 97.5), (1, '2024-06-01', default, null);
      insert into ${LONGEST_NAME} (station_id, valid) values (1, '[2023-01-01,2025-01-01)');
      insert into ops.stations (station_id, usual) values (1, 'rain');
      insert into ops.tickets (urgency, took, raw, doc) values ('high', '90 minutes', '\\x00', '{"a": [1]}');
      insert into ops.ticket_lines (ticket_id, body) values (500, 'Gauge is blocked');
      insert into ops.station_tickets values (1, 500);
      create materialized view ops.backlog as select urgency, count(*) from ops.tickets group by urgency;`),
    args: ['--schema', 'public,ops'],
    entities:
      'Backlog CalibrationCertificatesIssuedByTheNationalWeatherService OpsStation Reading Station StationTicket Ticket TicketLine WetDay',
    growing: 'reading.ts',
    async use({ mapper, create, source, named }) {
      const station = await create('Station', { code: 'OSLO', name: 'Oslo Blindern' });
      expect(station).toMatchObject({
        skies: ['clear'],
        slug: 'oslo blindern',
        search: "'blindern':2 'oslo':1",
      });
      await mapper('Station').store(Object.assign(station, { name: 'Oslo' }));
      expect(station).toMatchObject({ slug: 'oslo', edits: 1 });
      expect(await create('TicketLine', { ticketId: 500 })).toMatchObject({ line: 2 });
      expect(await mapper('Ticket').with('stations.readings').findOrFail(500)).toMatchObject({
        stations: [{ skies: ['rain', "it's snow"], readings: [{}, {}] }],
      });
      expect(source('ops-station.ts')).toContain("enumName: 'public.sky'");
      expect(named(/partitions/)).toEqual(['readings_2023', 'readings_rest']);
      expect(named(/needs these/)).toEqual(
        expect.arrayContaining(['citext', 'percent', 'position_3d', 'ticket_numbers', 'is_code']),
      );
    },
  };
};

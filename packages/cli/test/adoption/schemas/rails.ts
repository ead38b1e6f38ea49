import { dialectOf, type SchemaFor } from './schema';

/** A seed library: bigint keys, join tables without a key, polymorphic columns and microseconds. */
export const rails: SchemaFor = (database) => {
  const { pick, script } = dialectOf(database);
  const id = `id ${pick('bigserial primary key', 'bigint not null auto_increment primary key', 'integer primary key autoincrement not null')}`;
  const [string, ref] = [pick('varchar', 'varchar(255)', 'varchar'), pick('bigint', 'bigint', 'integer')];
  const time = `${pick('timestamp', 'datetime', 'datetime')}(6) not null`;
  const stamps = `created_at ${time}, updated_at ${time}`;
  const now = "'2024-03-01 09:30:00.123000', '2024-03-02 10:00:00'";
  const key = (name: string, column: string, table: string, action = '') =>
    `constraint fk_rails_${name} foreign key (${column}) references ${table} (id) ${action}`;
  return {
    statements: script(`
      create table schema_migrations (version ${string} not null primary key);
      create table gardeners (${id}, email ${string} default '' not null, admin boolean default false not null,
        mentor_id ${ref}, settings ${pick("jsonb default '{}' not null", 'json', 'json')}, ${stamps}, ${key('1a', 'mentor_id', 'gardeners')});
      create unique index index_gardeners_on_email on gardeners (email);
      create table varieties (${id}, type ${string}, name ${string} not null, lock_version integer default 0 not null, ${stamps});
      create table packets (${id}, variety_id ${ref} not null, gardener_id ${ref}, grams decimal(8,2) default 1.5, packed_on date,
        ${stamps}, constraint chk_rails_grams check (grams > 0),
        ${key('2b', 'variety_id', 'varieties', 'on delete cascade')}, ${key('3c', 'gardener_id', 'gardeners', 'on delete set null')});
      create index index_packets_on_variety_id_and_packed_on on packets (variety_id, packed_on desc);
      ${pick(true, false, true) ? 'create index index_packets_unclaimed on packets (packed_on) where gardener_id is null;' : ''}
      ${database.product === 'mariadb' ? '' : 'create index index_varieties_on_lower_name on varieties ((lower(name)));'}
      create table seasons (${id}, name ${string});
      create table seasons_varieties (season_id ${ref} not null, variety_id ${ref} not null,
        ${key('4d', 'season_id', 'seasons')}, ${key('5e', 'variety_id', 'varieties')});
      create unique index index_seasons_varieties on seasons_varieties (season_id, variety_id);
      create table gardeners_seasons (gardener_id ${ref} not null, season_id ${ref} not null,
        ${key('6f', 'gardener_id', 'gardeners')}, ${key('7a', 'season_id', 'seasons')});
      create table swaps (${id}, packet_id ${ref} not null, gardener_id ${ref} not null, ${stamps},
        ${key('8b', 'packet_id', 'packets')}, ${key('9c', 'gardener_id', 'gardeners')});
      create table event_data (${id}, subject_type ${string} not null, subject_id ${ref} not null, body text);
      create index index_event_data_on_subject on event_data (subject_type, subject_id);
      insert into schema_migrations values ('20240301093000');
      insert into gardeners (email, mentor_id, settings, created_at, updated_at)
        values ('a@example.com', null, '{\\"units\\": \\"g\\"}', ${now}), ('b@example.com', 1, '{}', ${now});
      insert into varieties (type, name, created_at, updated_at) values ('Bean', 'Borlotto', ${now}), (null, 'Kale', ${now});
      insert into packets (variety_id, gardener_id, packed_on, created_at, updated_at) values (1, 2, '2024-02-29', ${now});
      insert into seasons (name) values ('spring'), ('autumn');
      insert into seasons_varieties values (1, 1), (2, 1), (2, 2);
      insert into gardeners_seasons values (1, 2);
      insert into swaps (packet_id, gardener_id, created_at, updated_at) values (1, 1, ${now});
      insert into event_data (subject_type, subject_id, body) values ('Packet', 1, 'sown');`),
    entities: 'EventData Gardener GardenersSeason Packet SchemaMigration Season Swap Variety',
    growing: 'packet.ts',
    async use({ mapper, create, source, named }) {
      const kale = await mapper('Variety').with('seasons').findOrFail(2);
      const packet = await create('Packet', {
        varietyId: kale.id,
        createdAt: new Date(),
        updatedAt: new Date(),
      });
      expect(await mapper('Packet').findOrFail(packet.id)).toMatchObject({ grams: '1.50', packedOn: null });
      expect(kale).toMatchObject({
        seasons: [{ name: 'autumn' }],
        createdAt: new Date('2024-03-01T09:30:00.123Z'),
      });
      expect(source('packet.ts')).toContain("{ field: 'packedOn', direction: 'desc' }");
      expect(source('packet.ts')).not.toContain('BelongsToMany');
      expect(named(/^Read-only/)).toEqual(['gardeners_seasons']);
    },
  };
};

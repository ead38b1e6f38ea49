import { dialectOf, type SchemaFor } from './schema';

/** A site's plug-ins: zero dates, prefixed indexes, no foreign keys, old engines and encodings, and loose flags. */
export const wordpress: SchemaFor = (database) => {
  if (database.name !== 'mysql') return undefined;
  const id = (name: string) => `${name} bigint(20) unsigned NOT NULL auto_increment PRIMARY KEY`;
  const zero = "datetime NOT NULL default '0000-00-00 00:00:00'";
  const end = ') DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_520_ci';
  return {
    statements: dialectOf(database).script(`
      SET sql_mode = '';
      CREATE TABLE wp_walks (${id('ID')}, walk_title text NOT NULL, walk_slug varchar(200) NOT NULL default '', walk_date ${zero},
        walk_date_gmt ${zero}, walk_parent bigint(20) unsigned NOT NULL default '0', closed_on date,
        KEY walk_slug (walk_slug(191)), KEY parent_date (walk_parent, walk_date, ID), FULLTEXT KEY search (walk_title)${end};
      CREATE TABLE wp_walkmeta (${id('meta_id')}, walk_id bigint(20) unsigned NOT NULL default '0', meta_key varchar(255) default NULL,
        meta_value longtext, KEY meta_key (meta_key(191))${end};
      CREATE TABLE wp_walk_regions (walk_id bigint(20) unsigned NOT NULL default 0, region_id bigint(20) unsigned NOT NULL default 0,
        region_order int(11) NOT NULL default 0, PRIMARY KEY (region_id, walk_id)${end};
      CREATE TABLE wp_waymarks (id mediumint(9) NOT NULL auto_increment, spot point NOT NULL, visible tinyint(1) NOT NULL default 2,
        rank_hint tinyint(1) NOT NULL default 0, surface enum('path','road') NOT NULL, days set('sat','sun'), UNIQUE KEY id (id), SPATIAL KEY spot (spot)${end};
      CREATE TABLE wp_visits (day date NOT NULL, line int NOT NULL auto_increment, agent varchar(60) NOT NULL default 'é', hits int(5) unsigned zerofill,
        seen timestamp NOT NULL default CURRENT_TIMESTAMP on update CURRENT_TIMESTAMP, PRIMARY KEY (line, day)) ENGINE=MyISAM DEFAULT CHARSET=latin1;
      CREATE TABLE wp_page_cache (cache_key varbinary(64) NOT NULL PRIMARY KEY, kind enum('page','feed') NOT NULL default 'page',
        flags set('gz','old'), body mediumblob) DEFAULT CHARSET=binary ROW_FORMAT=COMPACT;
      CREATE TRIGGER wp_walks_slug BEFORE INSERT ON wp_walks FOR EACH ROW SET NEW.walk_slug = lower(NEW.walk_title);
      CREATE VIEW wp_drafts AS SELECT ID, walk_date_gmt FROM wp_walks WHERE walk_parent = 0;
      CREATE PROCEDURE wp_purge() DELETE FROM wp_page_cache;
      INSERT INTO wp_walks (walk_title, walk_date, closed_on) VALUES ('Ridge', '2019-08-03 10:00:00', '0000-00-00');
      INSERT INTO wp_walkmeta (walk_id, meta_key, meta_value) VALUES (1, '_grade', 'a:1:{i:0;s:4:\\"🥾\\";}');
      INSERT INTO wp_walk_regions VALUES (1, 18446744073709551615, 0);
      INSERT INTO wp_waymarks (spot, rank_hint, surface, days) VALUES (ST_GeomFromText('POINT(1.5 2)'), 7, 'road', 'sat,sun');
      INSERT INTO wp_visits (day, hits) VALUES ('2019-08-04', 12);
      INSERT INTO wp_page_cache VALUES ('home', 'feed', 'gz', x'1f8b00');`),
    entities: 'WpDraft WpPageCache WpVisit WpWalk WpWalkRegion WpWalkmeta WpWaymark',
    growing: 'wp-walk.ts',
    async use({ mapper, create, named }) {
      expect(await mapper('WpWalk').findOrFail(1)).toMatchObject({
        walkDate: new Date('2019-08-03T10:00:00Z'),
        walkDateGmt: null,
        closedOn: null,
      });
      expect(await create('WpWalk', { walkTitle: 'Coast' })).toMatchObject({
        walkSlug: 'coast',
        walkDate: null,
      });
      expect(await mapper('WpWaymark').findOrFail(1)).toMatchObject({
        visible: 2,
        rankHint: 7,
        spot: expect.any(Buffer),
      });
      expect(await mapper('WpPageCache').pluck('kind')).toEqual(['feed']);
      expect(await create('WpVisit', { day: '2019-08-05' })).toMatchObject({ line: 2, agent: 'é' });
      expect(named(/manageSchema/)).toEqual([]);
    },
  };
};

import { describeEachDatabase } from '@test/databases';
import { adopt } from './support/adopt';
import { copyChinook } from './support/chinook';
import { Project } from './support/project';
import { quoteName, run } from './support/sql';

const file = process.env.CHINOOK_SQLITE;
if (!file) console.warn('Skipping the introspection of Chinook: set CHINOOK_SQLITE to its SQLite file.');

describeEachDatabase('introspecting Chinook', (database) => {
  (file ? it : it.skip)(
    'gives entities that compile, load every row and leave nothing to change',
    async () => {
      const url = await database.create();
      await copyChinook(file!, new Project().path('chinook.db'), database.name, url);

      const { project, result, warnings } = await adopt(
        url,
        `const counts: Record<string, number> = {};
      for (const [name, entity] of Object.entries(entities)) {
        counts[name] = (await orm.getMapper<object>(entity).get()).length;
      }
      const playlists = await orm.getMapper(entities.Playlist).with('tracks').get();
      counts.PlaylistTrack = playlists.reduce((sum, playlist) => sum + playlist.tracks.length, 0);
      return {
        counts,
        track: await orm.getMapper(entities.Track).with(['album.artist', 'playlists']).findOrFail(1),
        manager: await orm.getMapper(entities.Employee).with(['reportsToEmployee', 'employeesByReportsTo']).findOrFail(2),
        customer: await orm.getMapper(entities.Customer).with(['supportRep', 'invoices']).findOrFail(1),
      };`,
      );

      expect(warnings.replace(/^.*sync into an empty database.*\n/gm, '')).toBe('');
      expect(Object.keys(result.counts)).toHaveLength(11);
      for (const [table, loaded] of Object.entries(result.counts)) {
        const [{ n }] = await run(url, `select count(*) as n from ${quoteName(database.name, table)}`);
        expect([table, loaded]).toEqual([table, Number(n)]);
      }
      expect(result.counts).toMatchObject({ Track: 3503, PlaylistTrack: 8715 });
      expect(result.track).toMatchObject({ unitPrice: '0.99', album: { artist: { name: 'AC/DC' } } });
      expect(result.track.playlists).toHaveLength(3);
      expect(result.manager).toMatchObject({
        birthDate: '1958-12-08T00:00:00.000Z',
        reportsToEmployee: { employeeId: 1 },
      });
      expect(result.manager.employeesByReportsTo).toHaveLength(3);
      expect(result.customer.supportRep.employeeId).toBe(3);
      expect(result.customer.invoices).toHaveLength(7);
      expect(project.list('entities')).not.toContain('playlist-track.ts');
      expect(await project.output('schema', 'diff')).toBe('The database matches the mappers.\n');
    },
  );
});

import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describeEachDatabase } from '@test/databases';
import { buildSync } from '../../../../examples/node_modules/esbuild';

const root = join(__dirname, '../../../..');
let folder: string;

beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'holloway-round-trip-'));
  buildSync({
    entryPoints: [join(__dirname, 'support/round-trip.ts')],
    outfile: join(folder, 'main.cjs'),
    bundle: true,
    platform: 'node',
    target: 'es2022',
    alias: { '@holloway/core': join(root, 'packages/core/src/index.ts') },
    external: ['better-sqlite3', 'pg', 'mysql2'],
    logLevel: 'error',
  });
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

describeEachDatabase(
  'every field type, written singly and in batches, read back and filtered by',
  (database) => {
    async function roundTrip(seed: number, TZ: string, ...flags: string[]) {
      const args = [...flags, join(folder, 'main.cjs'), String(seed), await database.create()];
      const SHORT_JSON_NUMBERS =
        database.product === 'mysql' && database.version!.startsWith('8.') ? '1' : '';
      const env = { ...process.env, TZ, SHORT_JSON_NUMBERS, NODE_PATH: join(root, 'examples/node_modules') };
      const { runs, ...runtime } = JSON.parse(
        (await promisify(execFile)(process.execPath, args, { env })).stdout,
      );
      expect(runs).toBeGreaterThan(5);
      return runtime;
    }

    it('is exact west of UTC', async () => {
      expect(await roundTrip(1, 'America/Los_Angeles')).toEqual({ offset: -480, generatesCode: true });
    });

    it('is exact east of UTC', async () => {
      expect(await roundTrip(2, 'Pacific/Chatham')).toEqual({ offset: 825, generatesCode: true });
    });

    it('is exact where the runtime forbids generated code', async () => {
      const runtime = await roundTrip(3, 'UTC', '--disallow-code-generation-from-strings');
      expect(runtime).toEqual({ offset: 0, generatesCode: false });
    });
  },
);

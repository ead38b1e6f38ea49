import { SchemaError } from '../../errors';
import { quote } from '../../support/messages';
import { schemaDialectOf } from '../dialects/dialects';
import { HISTORY_TABLE, runsTableOf } from '../model/names';
import { warnOfLaterSchema } from '../search-path';
import type { SchemaSession } from '../session';
import { type RecordColumns, RecordTable } from './record-table';
import { keyOf } from './source';

export interface AppliedRow {
  readonly name: string;
  /** Its place in the order of applying, which a late merge makes differ from that of names. */
  readonly position: number;
  readonly applied_at: Date;
}

export interface RunRow {
  readonly name: string;
  /** `applying` and `reverting` are start marks. `failed` is a run that reported its error, and left statements applied. */
  readonly state: 'applying' | 'reverting' | 'failed' | 'applied';
  readonly checksum: string | null;
  /** That of the history's row which the checksum belongs to. */
  readonly applied_at: Date | null;
}

const NAME = { type: 'string', length: 255 } as const;
// Instances of the first release read and write this table, so it never changes.
const APPLIED: RecordColumns<AppliedRow> = {
  name: NAME,
  position: { type: 'integer' },
  applied_at: { type: 'dateTimeTz' },
};
const RUNS: RecordColumns<RunRow> = {
  name: NAME,
  state: { type: 'string', length: 16 },
  checksum: { type: 'string', length: 128, nullable: true },
  applied_at: { type: 'dateTimeTz', nullable: true },
};

/** Where the two tables are or will be, and which of them exist. */
interface Place {
  readonly schema: string | undefined;
  readonly table: string;
  readonly hasHistory: boolean;
  readonly hasRuns: boolean;
}

/** The table of applied migrations, and beside it that of start marks and checksums. */
export class History {
  readonly #applied: RecordTable<AppliedRow>;
  readonly #runs: RecordTable<RunRow>;

  private constructor(
    readonly session: SchemaSession,
    readonly place: Place,
  ) {
    const { schema, table } = place;
    this.#applied = new RecordTable(session, { schema, name: table }, APPLIED);
    this.#runs = new RecordTable(session, { schema, name: runsTableOf(table) }, RUNS);
  }

  static async find(session: SchemaSession, table = HISTORY_TABLE, warns = true): Promise<History> {
    const runs = runsTableOf(table);
    const { home, found } = await schemaDialectOf(session.connection).migrations.locate(session, [
      table,
      runs,
    ]);
    const schema = found.get(table) ?? home;
    if (warns) warnOfLaterSchema({ home, found: new Map([...found].filter(([name]) => name === table)) });
    const hasRuns = found.has(runs) && found.get(runs) === schema;
    return new History(session, { schema, table, hasHistory: found.has(table), hasRuns });
  }

  through(session: SchemaSession): History {
    return new History(session, this.place);
  }

  get complete(): boolean {
    return this.place.hasHistory && this.place.hasRuns;
  }

  /** Creates the tables that are missing. Call it with the lock held. */
  async completed(): Promise<History> {
    const current = await History.find(this.session, this.place.table, false);
    const { schema, table, hasHistory, hasRuns } = current.place;
    if (schema === undefined) {
      throw new SchemaError(
        `No schema of the search path exists, so none can hold ${quote(table)}. Create one.`,
      );
    }
    if (!hasHistory) await current.#applied.create();
    if (!hasRuns) await current.#runs.create();
    return new History(this.session, { schema, table, hasHistory: true, hasRuns: true });
  }

  /** Oldest first, by `keyOf` their names. */
  async applied(): Promise<Map<string, AppliedRow>> {
    const rows = this.place.hasHistory ? await this.#applied.select() : [];
    return new Map(rows.sort((a, b) => a.position - b.position).map((row) => [keyOf(row.name), row]));
  }

  async isApplied(name: string): Promise<boolean> {
    return this.place.hasHistory && (await this.#applied.find(name)) !== undefined;
  }

  /** The checksum of each migration as it was applied, by `keyOf` its name. */
  async checksums(applied: ReadonlyMap<string, AppliedRow>): Promise<Map<string, string>> {
    const rows = await this.#selectRuns('checksum is not null');
    // An instance of the first release may have reverted it since, and applied another text.
    const current = rows.filter(
      (row) => row.applied_at?.getTime() === applied.get(keyOf(row.name))?.applied_at.getTime(),
    );
    return new Map(current.map(({ name, checksum }) => [keyOf(name), checksum as string]));
  }

  /** The start marks whose runs the history does not show to have ended. They may still be running. */
  async unfinished(): Promise<RunRow[]> {
    const unfinished: RunRow[] = [];
    for (const row of await this.#selectRuns("state in ('applying', 'reverting')")) {
      if ((await this.isApplied(row.name)) === (row.state === 'reverting')) unfinished.push(row);
    }
    return unfinished;
  }

  lastRun(name: string): Promise<RunRow | undefined> {
    return this.#runs.find(name);
  }

  async setRun(name: string, run: Omit<RunRow, 'name'> | undefined): Promise<void> {
    await this.#runs.delete(name);
    if (run) await this.#runs.insert({ ...run, name });
  }

  /** The history comes first here and in `remove`: without a transaction, the mark must outlast the doubt. */
  async add(name: string, checksum: string | undefined): Promise<void> {
    let row = await this.#applied.find(name);
    if (!row) {
      row = { name, position: (await this.#applied.highest('position')) + 1, applied_at: new Date() };
      await this.#applied.insert(row);
    }
    await this.setRun(name, { state: 'applied', checksum: checksum ?? null, applied_at: row.applied_at });
  }

  async remove(name: string): Promise<void> {
    await this.#applied.delete(name);
    await this.#runs.delete(name);
  }

  async #selectRuns(condition: string): Promise<RunRow[]> {
    return this.place.hasHistory && this.place.hasRuns ? this.#runs.select(condition) : [];
  }
}

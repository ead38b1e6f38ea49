import type { Peer, Row, Statement, StatementDetails, StatementResult } from '../../session';
import { inColumnCharsets } from './charsets';
import { type MysqlError, OUT_OF_SORT_MEMORY } from './errors';

// The server's defaults cut long texts short when sorting, and give up on long lists and wide rows. Each of these
// is set right for the one statement that needs it, so that no other pays.

export interface SentResult extends StatementResult {
  readonly fields?: readonly unknown[];
}

export interface Sender {
  readonly peer: Peer;
  send(statement: Statement, values: readonly unknown[]): Promise<SentResult>;
}

type Settings = Record<string, number | string>;

const MIXED_COLLATIONS = [1267, 1270, 1271, 3854, 3988];
const ENUM_OR_SET = 256 | 2048;
/** Oracle's MySQL stops using an index at some 15,000 keys, and sooner for keys of several columns. */
const LONG_LIST = 1000;
const MOST_COMBINED = 16;
const USUAL_RANGE_BYTES = 2 ** 23;
const RANGE_BYTES_PER_KEY = 2048;
/** In characters, of four bytes each: what the server sorts by unless told otherwise, and the most that we ask for. */
const SORTED_LENGTH = 256;
const LONGEST_SORTED = 2 ** 18;
/** MySQL takes this memory only as it needs it. */
const WIDE_SORT_BUFFER = 2 ** 28;

const byNativeEnum = new WeakSet<Statement>();

export async function runFitted(
  sender: Sender,
  statement: Statement,
  given: readonly unknown[],
): Promise<StatementResult> {
  const details = statement.details as StatementDetails;
  const mariadb = sender.peer.product === 'mariadb';
  let settings = firstSettings(details, given, mariadb);
  let values = given;
  let sortedLength = SORTED_LENGTH;
  for (;;) {
    const native = details.sortedEnums && byNativeEnum.has(statement) ? details.sortedEnums : undefined;
    const sql = withSettings(native?.otherwise ?? statement.sql, settings, mariadb);
    let result: SentResult;
    try {
      result = await sender.send(sql === statement.sql ? statement : { ...statement, sql }, values);
    } catch (error) {
      // Neither error leaves anything changed, or ends a transaction.
      const { errno = 0 } = error as MysqlError;
      if (MIXED_COLLATIONS.includes(errno) && details.compared && values === given)
        values = await inColumnCharsets(sender, details.compared, given);
      else if (errno === OUT_OF_SORT_MEMORY && settings?.sort_buffer_size !== WIDE_SORT_BUFFER)
        settings = { ...settings, sort_buffer_size: WIDE_SORT_BUFFER };
      else throw error;
      continue;
    }

    if (!native && details.sortedEnums?.places.some((place) => isNativeEnum(result.fields?.[place]))) {
      byNativeEnum.add(statement);
      continue;
    }
    // Rows whose texts are all shorter than what was compared are in their true order.
    const longest = details.sortedTexts ? longestText(result.rows, details.sortedTexts) : 0;
    if (longest < sortedLength || sortedLength === LONGEST_SORTED) return result;
    sortedLength = Math.min(2 * longest, LONGEST_SORTED);
    settings = { ...settings, max_sort_length: 4 * sortedLength };
  }
}

function firstSettings(
  { joinsByKey }: StatementDetails,
  values: readonly unknown[],
  mariadb: boolean,
): Settings | undefined {
  let settings: Settings | undefined;
  // A join buffer would scan a small table, and so wait for each row that is locked.
  if (joinsByKey)
    settings = mariadb ? { join_cache_level: 0 } : { optimizer_switch: "'block_nested_loop=off'" };
  if (mariadb) return settings;
  let [longest, combinations] = [0, 1];
  for (const value of values) {
    if (!Array.isArray(value)) continue;
    longest = Math.max(longest, value.length);
    combinations *= value.length;
  }
  // With room for them, the server would spend minutes on every pair from two long lists.
  return longest > LONG_LIST && combinations <= longest * MOST_COMBINED
    ? { ...settings, range_optimizer_max_mem_size: USUAL_RANGE_BYTES + longest * RANGE_BYTES_PER_KEY }
    : settings;
}

function withSettings(sql: string, settings: Settings | undefined, mariadb: boolean): string {
  if (!settings) return sql;
  const assignments = Object.entries(settings).map(([name, value]) => `${name} = ${value}`);
  if (mariadb) return `set statement ${assignments.join(', ')} for ${sql}`;
  const hints = assignments.map((assignment) => `set_var(${assignment})`).join(' ');
  return sql.replace(/^\w+/, (verb) => `${verb} /*+ ${hints} */`);
}

function isNativeEnum(field: unknown): boolean {
  return (Number((field as { flags?: number } | undefined)?.flags) & ENUM_OR_SET) !== 0;
}

function longestText(rows: readonly Row[], places: readonly number[]): number {
  let longest = 0;
  for (const row of rows) {
    for (const place of places) longest = Math.max(longest, (row[place] as string | null)?.length ?? 0);
  }
  return longest;
}

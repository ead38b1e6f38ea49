import { SchemaError } from '../../../errors';
import type { SchemaSession } from '../../session';
import type { ForeignKeyWatch } from '../schema-dialect';
import { syntax } from './syntax';
import { lexemes, unquote } from './tokens';

const LIST = '(select value from json_each(?))';
const TRIGGERS = `
select sql from (select * from sqlite_master union all select * from sqlite_temp_master)
where type = 'trigger' and lower(tbl_name) in ${LIST}`;
const WITH_KEYS = `
select name from sqlite_master where type = 'table' and lower(name) in ${LIST} and sql like '%references%'`;
/** Searching the text first spares most tables the pragma. A quote in a name may be escaped there. */
const CHILDREN = `
with parent as materialized (select lower(name) as name from sqlite_master where type = 'table' and lower(name) in ${LIST})
select distinct t.name from parent cross join sqlite_master t
where t.type = 'table' and case when instr(lower(t.sql), parent.name) or parent.name glob '*["''\`]*'
  then exists (select 1 from pragma_foreign_key_list(t.name) k where lower(k."table") = parent.name) end`;

/** SQLite takes a string for a name after these words. */
const BEFORE_A_NAME = /^(?:table|exists|into|update|from|to|rollback|abort|replace|fail|ignore|\.)$/i;
const CHANGES_NO_LINK = /^(?:select|savepoint|release|analyze|create (?:unique )?index|create view)\b/i;
const CREATES_TABLE = /^create table\b/i;

type Counts = Map<string, number>;

/** As SQLite's `lower`, which knows ASCII only. */
const fold = (name: string): string => name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

/** Every word that could name a table which the statement changes. */
function namesIn(sql: string): string[] {
  const words = lexemes(sql).map(({ text }) => text);
  const start = words.slice(0, 3).join(' ');
  if (CHANGES_NO_LINK.test(start)) return [];
  const isName = (word: string, at: number): boolean =>
    word.startsWith("'") ? BEFORE_A_NAME.test(words[at - 1]) : /^(?!x')[a-z_"`[\u0080-\uffff]/i.test(word);
  return (CREATES_TABLE.test(start) ? words.slice(0, words.indexOf('(')) : words)
    .filter(isName)
    .map((word) => fold(unquote(word)));
}

/** Counts the broken links of the tables that a change can reach, so that its cost does not grow with the rest. */
export class BrokenLinks implements ForeignKeyWatch {
  readonly #names = new Set<string>();
  /** Links that were broken already are not this change's doing. */
  readonly #before: Counts = new Map();

  constructor(private readonly session: SchemaSession) {}

  async before(sql: string): Promise<void> {
    const fresh = new Set<string>();
    for (let sources = [sql]; sources.length > 0;) {
      const names = sources.flatMap(namesIn).filter((name) => !this.#names.has(name) && !fresh.has(name));
      for (const name of names) fresh.add(name);
      sources = await this.#select(TRIGGERS, names);
    }
    const reached = [...(await this.#select(WITH_KEYS, fresh)), ...(await this.#select(CHILDREN, fresh))];
    // One that was named earlier, and not counted then, is new.
    const uncounted = reached.filter((table) => !this.#before.has(table) && !this.#names.has(fold(table)));
    for (const [table, count] of await this.#count(uncounted)) this.#before.set(table, count);
    for (const name of fresh) this.#names.add(name);
  }

  async check(): Promise<void> {
    const before = this.#before;
    const after = await this.#count(
      await this.#select(WITH_KEYS, [...this.#names, ...[...before.keys()].map(fold)]),
    );
    const total = (counts: Counts): number => [...counts.values()].reduce((sum, count) => sum + count, 0);
    const renamed = (name: string): boolean => !before.has(name) && total(after) <= total(before);
    const worse = [...after].filter(([name, count]) => count > (before.get(name) ?? 0) && !renamed(name));
    if (worse.length === 0) return;
    throw new SchemaError(
      `The change would leave rows of ${worse.map(([name]) => name).join(', ')} pointing at rows that do not exist, and was rolled back. Correct or delete those rows first.`,
    );
  }

  async #select(query: string, names: Iterable<string>): Promise<string[]> {
    const list = [...new Set(names)];
    const rows = list.length > 0 ? await this.session.run<object>(query, [JSON.stringify(list)]) : [];
    return rows.map((row) => Object.values(row)[0] as string);
  }

  /** A table whose key points at no unique key cannot be checked, which counts as one broken link. */
  async #count(tables: readonly string[]): Promise<Counts> {
    if (tables.length === 0) return new Map();
    const rows = await this.session.attempt<{ name: string; broken: number }>(
      `select value as name, (select count(*) from pragma_foreign_key_check(value)) as broken from json_each(${syntax.text(JSON.stringify([...new Set(tables)]))})`,
    );
    if (rows) return new Map(rows.map(({ name, broken }) => [name, broken]));
    if (tables.length === 1) return new Map([[tables[0], 1]]);
    const middle = tables.length >> 1;
    return new Map([
      ...(await this.#count(tables.slice(0, middle))),
      ...(await this.#count(tables.slice(middle))),
    ]);
  }
}

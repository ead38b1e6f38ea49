import { command, type ComparedText } from '../../session';
import type { Sender } from './fitted-run';

// The server refuses to compare a latin1 or utf8mb3 column with text that it has not been told how to convert.

const NOT_ASCII = /[^\0-\x7f]/gu;

interface Charset {
  readonly name: string;
  readonly collation: string;
  /** Those of the statement's characters beyond ASCII that it has. */
  readonly holds: ReadonlySet<string>;
}

type Charsets = readonly (Charset | undefined)[];

const quoted = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const literal = (text: string): string => `_utf8mb4 x'${Buffer.from(text).toString('hex')}'`;
const asSql = (text: string): object => ({ toSqlString: () => text });

/** The values of a statement, with each text in the character set of the column that it is compared with. */
export async function inColumnCharsets(
  sender: Sender,
  compared: readonly (ComparedText | undefined)[],
  values: readonly unknown[],
): Promise<unknown[]> {
  const texts = values.flatMap((value, place) => (compared[place] ? [value].flat(2) : []));
  const characters = new Set(
    texts.flatMap((text) => (typeof text === 'string' && text.match(NOT_ASCII)) || []),
  );
  const known = new Map<string, Charsets>();
  const converted = [...values];
  for (const [place, target] of compared.entries()) {
    if (!target || characters.size === 0) continue;
    const key = JSON.stringify(target);
    if (!known.has(key)) known.set(key, await charsetsOf(sender, target, [...characters].join('')));
    converted[place] = convertParameter(values[place], known.get(key) as Charsets);
  }
  return converted;
}

async function charsetsOf(
  sender: Sender,
  { table, columns }: ComparedText,
  characters: string,
): Promise<Charsets> {
  const ask = async (sql: string): Promise<unknown[]> => (await sender.send(command(sql), [])).rows[0];
  const from = [table.schema, table.name]
    .flatMap((name) => (name === undefined ? [] : quoted(name)))
    .join('.');
  const charsets: (Charset | undefined)[] = [];
  for (const column of columns) {
    const value = column && `max(${quoted(column)})`;
    const [name, collation] = value
      ? (await ask(`select charset(${value}), collation(${value}) from ${from} where false`)).map(String)
      : [];
    if (!value || name === 'binary') {
      charsets.push(undefined);
      continue;
    }
    // A character that it lacks comes back as a question mark.
    const [kept] = await ask(`select convert(convert(${literal(characters)} using ${name}) using utf8mb4)`);
    charsets.push({ name, collation, holds: new Set(String(kept)) });
  }
  return charsets;
}

function fits(value: unknown, charset: Charset | undefined): boolean {
  return (
    typeof value !== 'string' ||
    !charset ||
    (value.match(NOT_ASCII) ?? []).every((one) => charset.holds.has(one))
  );
}

/** Text that the column cannot hold is compared with it by code point, and so equals none of its values. */
function convert(value: unknown, charset: Charset | undefined): unknown {
  if (typeof value !== 'string' || !charset || !value.match(NOT_ASCII)) return value;
  return asSql(
    fits(value, charset)
      ? `convert(${literal(value)} using ${charset.name}) collate ${charset.collation}`
      : `${literal(value)} collate utf8mb4_bin`,
  );
}

/** A parameter is one value, a list of values, one row of a table of keys, or a list of rows. */
function convertParameter(value: unknown, charsets: Charsets): unknown {
  if (!Array.isArray(value)) return convert(value, charsets[0]);
  const items = value as unknown[];
  if (charsets.length > 1 && !Array.isArray(items[0]))
    return items.map((part, index) => (fits(part, charsets[index]) ? convert(part, charsets[index]) : null));
  // A key that matches nothing is left out, as it would change how the others are compared. A list cannot be empty.
  const possible = items.filter((item) => [item].flat().every((part, index) => fits(part, charsets[index])));
  return (possible.length > 0 ? possible : items.slice(0, 1)).map((item) =>
    Array.isArray(item)
      ? item.map((part, index) => convert(part, charsets[index]))
      : convert(item, charsets[0]),
  );
}

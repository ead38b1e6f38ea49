import type { TableName } from '../../adapter/dialects/dialect';
import type { Computation, ForeignKey, IndexedPart } from '../model/table';

/** Schema statements take no parameters, so every name and value goes through here. */
export class Syntax {
  constructor(
    private readonly quote: string,
    readonly text: (value: string) => string,
  ) {}

  id(name: string): string {
    return this.quote + name.replaceAll(this.quote, this.quote + this.quote) + this.quote;
  }

  ids(names: readonly string[]): string {
    return `(${names.map((name) => this.id(name)).join(', ')})`;
  }

  table({ schema, name }: TableName): string {
    return schema === undefined ? this.id(name) : `${this.id(schema)}.${this.id(name)}`;
  }

  indexPart({ column, expression, length, descending }: IndexedPart): string {
    const prefix = length ? `(${length})` : '';
    return words(column === undefined ? `(${expression})` : this.id(column) + prefix, descending && 'desc');
  }

  /** The condition that a column holds something other than the values, and other than NULL. */
  noneOf(column: string, values: readonly string[]): string {
    const list = values.map((value) => this.text(value)).join(', ');
    return `${this.id(column)} ${values.length > 0 ? `not in (${list})` : 'is not null'}`;
  }

  clearValues(table: TableName, column: string, kept: readonly string[]): string {
    return `update ${this.table(table)} set ${this.id(column)} = null where ${this.noneOf(column, kept)}`;
  }

  generatedAs({ expression, stored }: Computation): string {
    return `generated always as (${expression}) ${stored === false ? 'virtual' : 'stored'}`;
  }

  foreignKey(key: ForeignKey): string {
    return words(
      key.name !== '' && `constraint ${this.id(key.name)}`,
      `foreign key ${this.ids(key.columns)}`,
      `references ${this.table(key.target)} ${this.ids(key.targetColumns)}`,
      key.onDelete !== 'no action' && `on delete ${key.onDelete}`,
      key.onUpdate !== 'no action' && `on update ${key.onUpdate}`,
      key.clauses,
    );
  }

  alter(table: TableName): string {
    return `alter table ${this.table(table)}`;
  }

  renameColumn(table: TableName, from: string, to: string): string {
    return `${this.alter(table)} rename column ${this.id(from)} to ${this.id(to)}`;
  }

  dropColumn(table: TableName, column: string): string {
    return `${this.alter(table)} drop column ${this.id(column)}`;
  }

  createTable(table: TableName, items: readonly (string | false)[], options?: string): string {
    return words(`create table ${this.table(table)} (\n  ${items.filter(Boolean).join(',\n  ')}\n)`, options);
  }
}

export function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export function quoteText(value: string): string {
  return `'${value.replaceAll("'", "''")}'`;
}

/** `numeric(10,2) unsigned` has the name `numeric unsigned` and the sizes 10 and 2. */
export function splitType(type: string): { name: string; sizes: number[] } {
  const sizes = /\(\s*(\d+(?:\s*,\s*\d+)?)\s*\)/.exec(type);
  const name = (sizes ? type.replace(sizes[0], ' ') : type).toLowerCase().trim().replace(/\s+/g, ' ');
  return { name, sizes: sizes ? sizes[1].split(',').map(Number) : [] };
}

/** The value of a literal in standard SQL, in any number of brackets. Numbers stay text, and so exact. */
export function readPlainLiteral(sql: string): string | Buffer | undefined {
  const bare = sql.trim();
  if (bare.startsWith('(') && bare.endsWith(')')) return readPlainLiteral(bare.slice(1, -1));
  if (/^'[^']*(?:''[^']*)*'$/.test(bare)) return bare.slice(1, -1).replaceAll("''", "'");
  if (/^x'[0-9a-f]*'$/i.test(bare)) return Buffer.from(bare.slice(2, -1), 'hex');
  if (/^-?\d+(?:\.\d+)?(?:e[+-]?\d+)?$/i.test(bare)) return bare;
  return /^true$/i.test(bare) ? '1' : /^false$/i.test(bare) ? '0' : undefined;
}

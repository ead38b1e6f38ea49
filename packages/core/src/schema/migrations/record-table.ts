import type { TableName } from '../../adapter/dialects/dialect';
import type { BuiltInSpec } from '../../fields/codec';
import { instantCodec } from '../../fields/instants';
import { schemaDialectOf } from '../dialects/dialects';
import type { SchemaSession } from '../session';
import { keyOf } from './source';

type Value = string | number | Date | null;
export type RecordColumns<Row> = {
  readonly [Name in keyof Row]: BuiltInSpec & { readonly nullable?: boolean };
};

/** A table with a row for each migration. Its name is qualified, as a migration may change the default schema. */
export class RecordTable<Row extends { readonly name: string } & Record<keyof Row, Value>> {
  readonly #dialect;
  readonly #instants;
  readonly #sql: string;

  constructor(
    private readonly session: SchemaSession,
    private readonly table: TableName,
    private readonly columns: RecordColumns<Row>,
  ) {
    this.#dialect = schemaDialectOf(session.connection);
    this.#instants = instantCodec({ type: 'dateTimeTz' }, session.connection.dialect.values);
    this.#sql = this.#dialect.syntax.table(table);
  }

  async create(): Promise<void> {
    const dialect = this.#dialect;
    const table = dialect.adapt({
      name: this.table.name,
      // Elsewhere a new table can only go into the schema that is meant.
      schema: dialect.migrations.hasSearchPath ? this.table.schema : undefined,
      view: false,
      columns: this.#entries.map(([name, { nullable = false, ...spec }]) => ({
        ...dialect.types.native(spec, false),
        name,
        nullable,
        autoIncrement: false,
      })),
      primaryKey: ['name'],
      indexes: [],
      foreignKeys: [],
      // Names that differ in case are different migrations.
      collation: 'utf8mb4_bin',
    });
    const steps = dialect.write([{ kind: 'createTable', table }], {
      tables: [],
      schemas: [],
      resolve: (name) => name,
    });
    for (const statement of steps.flatMap(({ sql }) => sql)) await this.session.run(statement);
  }

  async select(condition = 'true'): Promise<Row[]> {
    const rows = await this.session.run<Record<string, unknown>>(
      `select * from ${this.#sql} where ${condition}`,
    );
    const instants = this.#entries.filter(([, { type }]) => type === 'dateTimeTz');
    for (const row of rows) {
      for (const [name] of instants) row[name] &&= this.#instants.decode(row[name]);
    }
    return rows as Row[];
  }

  async find(name: string): Promise<Row | undefined> {
    return (await this.select(this.#named(name)))[0];
  }

  /** 0 for an empty table. */
  async highest(column: keyof Row & string): Promise<number> {
    const [{ highest }] = await this.session.run<{ highest: unknown }>(
      `select max(${this.#dialect.syntax.id(column)}) as highest from ${this.#sql}`,
    );
    return Number(highest);
  }

  async insert(row: Row): Promise<void> {
    const names = this.#entries.map(([name]) => name);
    const values = names.map((name) => this.#literal(row[name]));
    await this.session.run(
      `insert into ${this.#sql} ${this.#dialect.syntax.ids(names)} values (${values.join(', ')})`,
    );
  }

  async delete(name: string): Promise<void> {
    await this.session.run(`delete from ${this.#sql} where ${this.#named(name)}`);
  }

  get #entries(): [keyof Row & string, RecordColumns<Row>[keyof Row]][] {
    return Object.entries(this.columns) as [keyof Row & string, RecordColumns<Row>[keyof Row]][];
  }

  #named(name: string): string {
    const forms = new Set([name, keyOf(name), name.normalize('NFD')]);
    return `name in (${[...forms].map((form) => this.#literal(form)).join(', ')})`;
  }

  #literal(value: Value): string {
    if (value === null || typeof value === 'number') return String(value);
    return this.#dialect.syntax.text(
      typeof value === 'string' ? value : String(this.#instants.encode(value)),
    );
  }
}

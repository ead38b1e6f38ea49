import type { BuiltInSpec } from '../../fields/codec';
import { instantCodec } from '../../fields/instants';
import { schemaDialectOf } from '../dialects/dialects';
import type { SchemaDialect } from '../dialects/schema-dialect';
import type { SchemaSession } from '../session';
import type { Table, TableColumn } from '../model/table';

export interface AppliedMigration {
  readonly name: string;
  /** Its place in the order of applying, which a late merge makes differ from that of names. */
  readonly position: number;
  readonly appliedAt: Date;
}

/** The table of applied migrations. */
export class History {
  readonly #dialect: SchemaDialect;
  readonly #instants;

  constructor(
    private readonly session: SchemaSession,
    private readonly name: string,
  ) {
    this.#dialect = schemaDialectOf(session.connection);
    this.#instants = instantCodec({ type: 'dateTimeTz' }, session.connection.dialect.values);
  }

  /** Oldest first; `undefined` while there is no table. */
  async read(): Promise<AppliedMigration[] | undefined> {
    await this.#dialect.checkDefaultSchema?.(this.session, this.name);
    if ((await this.session.run(this.#dialect.hasTableSql, [this.name])).length === 0) return undefined;
    const rows = await this.session.run<{ name: string; position: number; applied_at: string }>(
      `select * from ${this.#table}`,
    );
    return rows
      .map(({ name, position, applied_at: at }) => ({
        name,
        position,
        appliedAt: this.#instants.decode(at) as Date,
      }))
      .sort((a, b) => a.position - b.position);
  }

  async create(): Promise<void> {
    const column = (name: string, spec: BuiltInSpec): TableColumn => ({
      ...this.#dialect.types.native(spec, false),
      name,
      nullable: false,
      autoIncrement: false,
    });
    const table: Table = this.#dialect.adapt({
      name: this.name,
      view: false,
      columns: [
        column('name', { type: 'string', length: 255 }),
        column('position', { type: 'integer' }),
        column('applied_at', { type: 'dateTimeTz' }),
      ],
      primaryKey: ['name'],
      indexes: [],
      foreignKeys: [],
      // Names that differ in case are different migrations.
      collation: 'utf8mb4_bin',
    });
    const [{ sql }] = this.#dialect.write([{ kind: 'createTable', table }], {
      tables: [],
      schemas: [],
      resolve: (name) => name,
    });
    for (const statement of sql) await this.session.run(statement);
  }

  async add(name: string, position: number): Promise<void> {
    const { syntax } = this.#dialect;
    const now = syntax.text(String(this.#instants.encode(new Date())));
    await this.session.run(
      `insert into ${this.#table} ${syntax.ids(['name', 'position', 'applied_at'])} values (${syntax.text(name)}, ${position}, ${now})`,
    );
  }

  async remove(name: string): Promise<void> {
    await this.session.run(`delete from ${this.#table} where name = ${this.#dialect.syntax.text(name)}`);
  }

  get #table(): string {
    return this.#dialect.syntax.id(this.name);
  }
}

import {
  type AccessMode,
  type ConnectionBuilder,
  DefaultQueryExecutor,
  Kysely,
  type KyselyPlugin,
  type KyselyProps,
  type QueryExecutor,
  type TransactionBuilder,
} from 'kysely';
import type { Database, Untyped } from '../../support/untyped';
import type { Connection } from '../connection';
import type { IsolationLevel } from '../dialects/dialect';
import type { TransactionOptions } from '../transactions/run-transaction';
import { AmbientBinding, type Binding } from './bindings';
import { AmbientDriver } from './kysely-driver';

type Tables = Record<string, Untyped>;

/** The Kysely instance behind `orm.db`. It joins the ambient transaction, and otherwise uses the primary. */
export function createKysely(connection: Connection): Database {
  const driver = new AmbientDriver(connection);
  const dialect: KyselyProps['dialect'] = {
    createDriver: () => driver,
    createAdapter: () => connection.dialect.createAdapter(),
    createQueryCompiler: () => connection.dialect.createQueryCompiler(),
    createIntrospector: (db) => connection.dialect.createIntrospector(db),
  };
  const binding = new AmbientBinding(connection, driver);
  const executor = new DefaultQueryExecutor(dialect.createQueryCompiler(), dialect.createAdapter(), binding);
  return new BoundKysely({ config: { dialect }, dialect, driver, executor }, binding);
}

/**
 * Kysely's own transactions would hold a session that mappers know nothing of. These are Holloway's, so every
 * method that gives another instance has to give one of this class.
 */
class BoundKysely extends Kysely<Tables> {
  readonly #props: KyselyProps;
  readonly #binding: Binding;

  constructor(props: KyselyProps, binding: Binding) {
    super(props);
    this.#props = props;
    this.#binding = binding;
  }

  override get isTransaction(): boolean {
    return this.#binding.isTransaction;
  }

  override transaction(): TransactionBuilder<Tables> {
    const builder = (options: TransactionOptions): unknown => ({
      setIsolationLevel: (isolation: IsolationLevel) => builder({ ...options, isolation }),
      setAccessMode: (mode: AccessMode) => builder({ ...options, readOnly: mode === 'read only' }),
      execute: (work: (db: Database) => unknown) =>
        this.#binding.transaction((binding) => work(this.#boundTo(binding)), options),
    });
    return builder({}) as TransactionBuilder<Tables>;
  }

  override connection(): ConnectionBuilder<Tables> {
    const execute = (work: (db: Database) => unknown): Promise<unknown> =>
      this.#binding.hold((binding) => work(this.#boundTo(binding)));
    return { execute } as ConnectionBuilder<Tables>;
  }

  override withPlugin(plugin: KyselyPlugin): Database {
    return this.#executing(super.withPlugin(plugin).getExecutor());
  }

  override withoutPlugins(): Database {
    return this.#executing(super.withoutPlugins().getExecutor());
  }

  override withSchema(schema: string): Database {
    return this.#executing(super.withSchema(schema).getExecutor());
  }

  /** It changes only the type. */
  override withTables(): never {
    return this as never;
  }

  #boundTo(binding: Binding): Database {
    return this.#executing(this.#props.executor.withConnectionProvider(binding), binding);
  }

  #executing(executor: QueryExecutor, binding = this.#binding): Database {
    return new BoundKysely({ ...this.#props, executor }, binding);
  }
}

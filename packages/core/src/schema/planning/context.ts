import type { warn } from '../../support/warn';
import type { Names } from '../model/names';
import type { SchemaDialect } from '../dialects/schema-dialect';
import type { SchemaSession } from '../session';
import type { Snapshot } from '../model/table';

/** What the comparison of one connection works with. */
export interface DiffContext {
  readonly session: SchemaSession;
  readonly dialect: SchemaDialect;
  readonly snapshot: Snapshot;
  readonly names: Names;
  /** Collected, as a comparison may be rehearsed. */
  readonly warnings: Parameters<typeof warn>[];
}

import type { Row } from '../../session';
import type { TableKind, TableName } from '../dialect';

type Ask = (sql: string, ...parameters: unknown[]) => Row | undefined;

// A temporary object hides one of the same name in the file.
const KIND = `select type from pragma_table_list(?) where schema = coalesce(?, schema) collate nocase order by schema <> 'temp', schema <> 'main'`;

/** Tells tables from views and virtual tables. It asks once for each, until a statement may have changed the schema. */
export class TableKinds {
  #known = new WeakMap<TableName, TableKind>();

  constructor(private readonly ask: Ask) {}

  of(table: TableName): TableKind {
    const known = this.#known.get(table);
    if (known) return known;
    let type: unknown;
    try {
      type = this.ask(KIND, table.name, table.schema ?? null)?.[0];
    } catch {
      // The file is busy or closed, which the write itself will wait for or report.
    }
    const kind = type === 'view' || type === 'virtual' ? type : 'table';
    if (type !== undefined) this.#known.set(table, kind);
    return kind;
  }

  forget(): void {
    this.#known = new WeakMap();
  }
}

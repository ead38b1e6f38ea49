import { quote } from '../support/messages';
import { warn } from '../support/warn';
import { schemaDialectOf } from './dialects/dialects';
import type { TablePlaces } from './migrations/support';
import type { SchemaSource } from './planning/plan';
import type { SchemaSession } from './session';

/** Using a later schema's tables is what a search path is for, but also what a new tenant's schema does by mistake. */
export function warnOfLaterSchema({ home, found }: TablePlaces): void {
  const borrowed = [...found].filter(([, schema]) => schema !== home);
  if (home === undefined || borrowed.length === 0) return;
  const [[table, schema]] = borrowed;
  const others = borrowed.length > 1 ? `, and likewise ${borrowed.length - 1} more` : '';
  warn(
    'HOLLOWAY_SEARCH_PATH',
    `The search path starts with ${quote(home)}, which has no table ${quote(table)}, so the one in ${quote(schema)} is used${others}. For ${quote(home)} to get tables of its own, sync or migrate it with a search path that leaves out ${quote(schema)}.`,
  );
}

export async function warnOfBorrowedTables({ catalog }: SchemaSource, session: SchemaSession): Promise<void> {
  const { migrations } = schemaDialectOf(session.connection);
  if (!migrations.hasSearchPath) return;
  const names = [...catalog.models, ...catalog.pivots]
    .filter(({ connection, table }) => connection === session.connection && table.schema === undefined)
    .map(({ table }) => table.name);
  if (names.length > 0) warnOfLaterSchema(await migrations.locate(session, names));
}

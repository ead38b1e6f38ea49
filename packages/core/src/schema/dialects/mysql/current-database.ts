import { SchemaError } from '../../../errors';
import { quote } from '../../../support/messages';
import type { SchemaSession } from '../../session';

/** A URL may name no database. Its tables would then all seem to be missing, and its migrations pending. */
export function noDatabase({ connection }: SchemaSession, table: string): SchemaError {
  return new SchemaError(
    `The URL of the connection ${quote(connection.name)} names no database to hold ${quote(table)}. End it with one, as in mysql://localhost/shop.`,
  );
}

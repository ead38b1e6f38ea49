import { SchemaError } from '../../errors';
import { schemaDialectOf } from '../dialects/dialects';
import { runsTableOf } from '../model/names';
import { connectionNamed, type SchemaSource } from '../planning/plan';
import { withSession } from '../session';
import { History } from './history';
import { execute, type MigrationFormat, migrationText } from './migration-text';
import { DEFAULT_CONNECTION } from '../../definition/build-definition';

interface BaselineOptions {
  readonly connection?: string;
  readonly table?: string;
  readonly format: MigrationFormat;
}

const HEADING =
  '// The schema of an existing database, without its rows. It builds that schema in an empty database.';

/** The text of a migration that builds the schema as the database itself describes it. It has no `down`. */
export async function baselineMigration(
  source: SchemaSource,
  { connection = DEFAULT_CONNECTION, table, format }: BaselineOptions,
): Promise<{ source: string; notes: readonly string[] }> {
  const { statements, outsideTransaction, notes } = await withSession(
    connectionNamed(source, connection),
    async (session) => {
      const { place } = await History.find(session, table);
      const records = [place.table, runsTableOf(place.table)].map((name) => ({ schema: place.schema, name }));
      return schemaDialectOf(session.connection).migrations.dump(session, records);
    },
  );
  if (statements.length === 0) {
    throw new SchemaError(
      'The database is empty, so it needs no baseline. Start with: holloway migrate generate',
    );
  }
  const up = [HEADING, ...statements.map(execute)];
  return { source: migrationText(format, { up }, { transaction: !outsideTransaction }), notes };
}

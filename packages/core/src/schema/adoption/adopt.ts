import type { Connection } from '../../adapter/connection';
import type { TableName } from '../../adapter/dialects/dialect';
import type { TableOptions } from '../../definition/mapper-options';
import { groupBy } from '../../support/objects';
import { schemaDialectOf } from '../dialects/dialects';
import { isMigrationTable } from '../model/names';
import { type Routine, type Snapshot, type Table, type TableColumn, tableKey } from '../model/table';
import { withSession } from '../session';
import { type AdoptedField, adoptedField } from './adopted-field';
import { fitValues } from './fit-values';
import { sampleValues } from './sample-values';
import type { Finding, Survey } from './survey';
import { isSetByTrigger } from './trigger-columns';

export type AdoptedColumn = TableColumn & { readonly field: AdoptedField };

export interface AdoptedTable extends Table {
  readonly columns: readonly AdoptedColumn[];
  readonly options: TableOptions;
  readonly findings: readonly Finding[];
}

export interface AdoptedDatabase {
  readonly tables: readonly AdoptedTable[];
  /** Those that belong to no table in `tables`. */
  readonly findings: readonly Finding[];
  /** The given schemas that have no tables. */
  readonly emptySchemas: readonly string[];
}

interface AdoptOptions {
  /** By default the connection's own. */
  readonly schemas?: readonly string[];
  readonly includes?: (table: TableName) => boolean;
}

/** The tables and views of the connection's own schema, without the history of migrations. */
export function introspect(connection: Connection): Promise<Table[]> {
  return withSession(connection, async (session) =>
    tablesIn(await schemaDialectOf(connection).introspect(session, []), [undefined]),
  );
}

/** The tables and views of some schemas, each column with a field that maps it. */
export function adopt(
  connection: Connection,
  { schemas = [], includes = () => true }: AdoptOptions = {},
): Promise<AdoptedDatabase> {
  const dialect = schemaDialectOf(connection);
  return withSession(connection, async (session) => {
    const snapshot = await dialect.introspect(session, schemas);
    const chosen = tablesIn(snapshot, schemas.length > 0 ? schemas : [undefined]).filter(includes);
    const survey = await dialect.surveyor.survey(session, schemas, chosen);
    const findings = byTable(survey.findings);
    const triggers = byTable(await dialect.routinesOf(session, schemas));
    const whyUnmapped = (table: Table): Finding | undefined =>
      findings(table).find(({ kind }) => kind === 'partition' || kind === 'extensionTable');
    const mapped = chosen.filter((table) => !whyUnmapped(table));
    const samples = await sampleValues(session, dialect, mapped);

    const adoptTable = (table: Table): AdoptedTable => {
      const own = [...findings(table), ...triggers(table).map(triggerFinding)];
      const sources = table.triggers ?? triggers(table).flatMap(({ source }) => source ?? []);
      const columns = table.columns.map((column) => {
        const { spec, problem } = fitValues(connection, table, column, samples?.(table, column) ?? []);
        if (problem) own.push({ kind: 'oddValues', table, name: column.name, detail: problem });
        own.push(...clauseFindings(table, column));
        const changes = sources.some((source) => isSetByTrigger(source, table, column));
        return { ...column, field: adoptedField(connection, survey, table, column, spec, changes) };
      });
      return { ...table, columns, options: optionsOf(table, survey), findings: own };
    };
    return {
      tables: mapped.map(adoptTable),
      findings: [
        ...survey.findings.filter(({ table }) => !table),
        ...chosen.flatMap((table) => whyUnmapped(table) ?? []),
        ...(samples ? [] : [{ kind: 'unsampled' } as const]),
      ],
      emptySchemas: schemas.filter((schema) => tablesIn(snapshot, [schema]).length === 0),
    };
  });
}

function tablesIn({ tables, resolve }: Snapshot, schemas: readonly (string | undefined)[]): Table[] {
  return tables.filter(
    ({ name, schema: own }) =>
      !isMigrationTable(name) && schemas.some((schema) => resolve({ schema, name }).schema === own),
  );
}

function byTable<Item extends { readonly table?: TableName }>(
  items: readonly Item[],
): (table: TableName) => Item[] {
  const groups = groupBy(items, ({ table }) => table && tableKey(table));
  return (table) => groups.get(tableKey(table)) ?? [];
}

function triggerFinding({ name, table }: Routine): Finding {
  return { kind: 'trigger', table, name };
}

function clauseFindings(table: Table, { name, clauses = '' }: TableColumn): Finding[] {
  // A check that is written with its column is among the table's checks too.
  const detail = clauses.replace(/\s*\bcheck \(.*/is, '').toLowerCase();
  return detail ? [{ kind: 'clause', table, name, detail }] : [];
}

function optionsOf({ comment, engine, collation }: Table, { usualOptions }: Survey): TableOptions {
  return {
    ...(comment && { comment }),
    ...(engine && engine !== usualOptions?.engine && { engine }),
    ...(collation && collation !== usualOptions?.collation && { collation }),
  };
}

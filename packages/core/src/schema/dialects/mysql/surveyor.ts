import type { Finding, Survey, Surveyor } from '../../adoption/survey';
import { tableLabel } from '../../model/table';
import type { SchemaSession } from '../../session';
import { syntax } from './syntax';

type Row = Pick<Finding, 'kind'> & Record<'tbl' | 'name' | 'detail', string | null>;

const USUAL_OPTIONS = `select @@default_storage_engine as engine, default_collate_name as collation
  from information_schema.character_sets where character_set_name = 'utf8mb4'`;

/** MariaDB skips what is commented for MySQL 8. */
const FINDINGS = `
select 'clause' as kind, table_name as tbl, null as name,
  lower(if(table_type = 'BASE TABLE', trim(create_options), table_type)) as detail
from information_schema.tables
where table_schema = ? and (table_type = 'SYSTEM VERSIONED' or table_type = 'BASE TABLE' and create_options <> '')
union all select 'prerequisite', null, table_name, 'sequence'
from information_schema.tables where table_schema = ? and table_type = 'SEQUENCE'
union all select 'object', null, routine_name, lower(routine_type)
from information_schema.routines where routine_schema = ?
union all select 'object', null, event_name, 'event' from information_schema.events where event_schema = ?
/*!80013 union all select 'clause', table_name, column_name, concat('srid ', srs_id)
from information_schema.columns where table_schema = ? and srs_id is not null
union all select 'clause', table_name, index_name, 'invisible'
from information_schema.statistics where table_schema = ? and is_visible = 'NO' and seq_in_index = 1 */
order by name`;

async function survey(session: SchemaSession, schemas: readonly string[]): Promise<Survey> {
  const [usualOptions] = await session.run<Record<'engine' | 'collation', string>>(USUAL_OPTIONS);
  const [{ current }] = await session.run<{ current: string | null }>('select database() as current');
  const findings: Finding[] = [];
  for (const database of schemas.length > 0 ? schemas : [current ?? '']) {
    const schema = database === current ? undefined : database;
    const rows = await session.run<Row>(FINDINGS.replaceAll('?', () => syntax.text(database)));
    for (const { kind, tbl, name, detail } of rows) {
      const own = name === null ? undefined : tbl === null ? tableLabel({ schema, name }) : name;
      const table = tbl === null ? undefined : { schema, name: tbl };
      findings.push({ kind, table, name: own, detail: detail ?? undefined });
    }
  }
  return { findings, usualOptions };
}

export const surveyor: Surveyor = {
  survey,
  // A set in the binary character set arrives as bytes.
  refine: (spec, column, table) =>
    spec.type === 'text' && /^set\(/i.test(column.type) && (column.collation ?? table.collation) === 'binary'
      ? { ...spec, type: 'blob' }
      : spec,
  // Under NO_ZERO_IN_DATE, a derived table turns a date without a month into the zero date.
  sampled: (reference) => `convert(${reference} using utf8mb4)`,
  oddValues(text, { type, columnType }) {
    const where = (condition: string): string => `max(if(${condition}, ${text}, null))`;
    if (type === 'boolean') return columnType === undefined ? [where(`${text} not in ('0', '1')`)] : [];
    // Outside strict mode, a value that is no member was stored as empty text.
    if (type === 'enum') return [where(`${text} = ''`)];
    // TIME also holds durations, which may be negative or longer than a day.
    if (type === 'time') return [where(`${text} not regexp '^([01][0-9]|2[0-3]):'`)];
    if (!type.startsWith('date')) return [];
    return [`min(${text})`, where(`${text} like '%-00%' and ${text} not like '0000-00-00%'`)];
  },
};

import { execFileSync } from 'node:child_process';
import { sql } from '@holloway/core';
import type { Database } from '@test/databases';
import { withDatabase } from '../../support/sql';

/** One thing that a schema holds, read without any of Holloway's own introspection. */
export interface Fact {
  /** `table`, `table.part`, `table(columns)` for a key, or the name of an object that belongs to no table. */
  object: string;
  kind: string;
  definition: string;
}

const MARK = / (?:COMMENT ')?holloway(?::\w+)?'?$/;
/** Ways to write one number, and the word that marks the index of a partitioned table. */
const SPELLING = /\.0+\b|(?<=\d\.\d+)0+\b|'(?=\d+'::numeric)|'::numeric|(?<= ON) ONLY/g;

/** PostgreSQL moves the cast of a list of varchars to its items when it reads its own text again. */
const withoutCasts = (text: string) =>
  text.replace(/\(*ARRAY\[\(?'.*/g, (list) => list.replace(/::text(?:\[\])?|[()]/g, ''));

type Query = (text: string) => Promise<any[]>;

const OWN = (oid: string, catalog = 'pg_class') =>
  `${oid} >= 16384 and not exists (select from pg_depend where classid = '${catalog}'::regclass and objid = ${oid} and deptype in ('e', 'i'))`;

const POSTGRES = `
with t as (select c.*, replace(c.oid::regclass::text, '"', '') as label from pg_class c
  where relkind in ('r', 'p', 'v', 'm') and c.oid >= 16384
    and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e'))
select label as object, 'table' as kind, concat_ws(' ', relkind, relpersistence, reloptions, relrowsecurity, pg_get_partkeydef(oid),
  (select inhparent::regclass from pg_inherits where inhrelid = t.oid), obj_description(oid, 'pg_class')) as definition from t
union all select label || '.' || attname, 'column', concat_ws(' ', row_number() over (partition by t.oid order by attnum),
    format_type(atttypid, atttypmod), attnotnull, attcollation::regcollation, attidentity, attgenerated,
    pg_get_expr(adbin, adrelid, true), col_description(t.oid, attnum))
  from t join pg_attribute on attrelid = t.oid left join pg_attrdef on adrelid = t.oid and adnum = attnum where attnum > 0 and not attisdropped
union all select label || '.' || i.relname, 'index', pg_get_indexdef(i.oid, 0, true)
  from t join pg_index on indrelid = t.oid join pg_class i on i.oid = indexrelid where not indisprimary
union all select label || case contype when 'c' then '.' || conname else replace(substring(pg_get_constraintdef(k.oid) from '\\(.*?\\)'), '"', '') end,
    case contype when 'c' then 'check' when 'p' then 'primary key' else 'foreign key' end, pg_get_constraintdef(k.oid, true)
  from t join pg_constraint k on conrelid = t.oid where contype in ('c', 'p', 'f') and conparentid = 0
union all select label || '.' || tgname, 'trigger', '' from t join pg_trigger on tgrelid = t.oid where not tgisinternal
union all select label || '.' || rulename, 'rule', '' from t join pg_rewrite on ev_class = t.oid where ev_type <> '1'
union all select label || '.' || polname, 'policy', '' from t join pg_policy on polrelid = t.oid
union all select replace(y.oid::regtype::text, '"', ''), 'type',
    concat((select array_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = y.oid)) from pg_type y where ${OWN('y.oid', 'pg_type')}
union all select proname, 'function', '' from pg_proc p where ${OWN('p.oid', 'pg_proc')}
union all select extname, 'extension', '' from pg_extension`;

async function mysqlFacts(query: Query): Promise<Fact[]> {
  const facts: Fact[] = await query(`
    select concat(event_object_table, '.', trigger_name) as object, 'trigger' as kind, action_statement as definition
      from information_schema.triggers where trigger_schema = database()
    union all select routine_name, 'routine', routine_definition from information_schema.routines where routine_schema = database()
    union all select table_name, 'table', replace(view_definition, database(), '') from information_schema.views where table_schema = database()`);
  for (const row of await query("show full tables where table_type = 'BASE TABLE'")) {
    const [table] = Object.values<string>(row);
    const [{ 'Create Table': source }] = await query(`show create table \`${table}\``);
    const [, body, options] = /\(\n(.*?)\n\) (.*)$/s.exec(source)!;
    facts.push({ object: table, kind: 'table', definition: options.replace(/ AUTO_INCREMENT=\d+/, '') });
    const collation = ` COLLATE ${/COLLATE=(\w+)/.exec(options)?.[1]}`;
    for (const [position, line] of body.replaceAll('`', '').split(/,\n/).entries()) {
      // MariaDB keeps a check with its column, and names it after that.
      const [, own, name, check] = /^ *(((?!CONSTRAINT)\S+) .*) (CHECK .*)/.exec(line) ?? [line, line.trim()];
      for (const part of check ? [own, `CONSTRAINT ${name} ${check}`] : [own]) {
        const [object, kind, text] = mysqlPart(part, position);
        const inherits = kind === 'column' && /^\d+ (?:\w*char|\w*text|enum|set)\b(?!.* COLLATE )/.test(text);
        facts.push({
          object: table + object,
          kind,
          definition: inherits ? text.replace(/^\d+ \S+/, `$&${collation}`) : text,
        });
      }
    }
  }
  return facts;
}

function mysqlPart(line: string, position: number): [string, string, string] {
  const columns = /\(.*?\)/.exec(line)?.[0].replace(/, ?/g, ', ') ?? '';
  if (line.startsWith('PRIMARY KEY')) return [columns, 'primary key', line];
  const [, name, rest] = /^(?:CONSTRAINT |(?:\w+ )?KEY )?(\S+) (.*)/s.exec(line)!;
  // InnoDB takes RESTRICT and NO ACTION for the same.
  if (rest.startsWith('FOREIGN KEY'))
    return [columns, 'foreign key', rest.replace(/ ON \w+ (?:RESTRICT|NO ACTION)/g, '')];
  if (line.startsWith('CONSTRAINT'))
    return [`.${name}`, 'check', rest.replace(/ and \(?(?:_\w+)?'holloway.*|[()]/g, '')];
  if (/^(?:[A-Z]+ )?KEY /.test(line)) return [`.${name}`, 'index', line];
  // A display width changes no value, and a column may or may not repeat its table's character set.
  return [
    `.${name}`,
    'column',
    `${position} ${rest.replace(/(?<=int)\((?!1\))\d+\)| CHARACTER SET \w+/g, '')}`,
  ];
}

async function sqliteFacts(query: Query): Promise<Fact[]> {
  const tables = "(select * from sqlite_master where type = 'table' and name not glob 'sqlite_*') t";
  const facts: Fact[] = await query(`
    select iif(type = 'view', name, tbl_name || '.' || name) as object, iif(type = 'view', 'table', type) as kind, sql as definition
      from sqlite_master where type in ('view', 'trigger')
    union all select t.name, 'table', l.wr || l.strict from ${tables}, pragma_table_list(t.name) l
    union all select t.name || '.' || c.name, 'column', json_array(cid, lower(replace(c.type, ' ', '')), "notnull" or pk, hidden,
        trim(replace(replace(lower(nullif(dflt_value, 'NULL')), 'false', '0'), 'true', '1'), '''()'), pk and t.sql like '%autoincrement%')
      from ${tables}, pragma_table_xinfo(t.name) c
    union all select t.name || '(' || group_concat(c.name, ', ' order by pk) || ')', 'primary key', ''
      from ${tables}, pragma_table_info(t.name) c where pk group by t.name
    union all select t.name || '(' || group_concat("from", ', ') || ')', 'foreign key', json_array("table", on_delete, on_update)
      from ${tables}, pragma_foreign_key_list(t.name) group by t.name, id`);
  const indexes = await query(`
    select t.name as tbl, l.name, origin, (select sql from sqlite_master where name = l.name) as source,
      iif(l."unique", 'unique ', '') || '(' || group_concat(coalesce(x.name, '?') || iif(x."desc", ' desc', '') || iif(coll = 'BINARY', '', ' ' || lower(coll)), ', ') || ')' as shape
    from ${tables}, pragma_index_list(t.name) l, pragma_index_xinfo(l.name) x where x.key and origin <> 'pk' group by l.name`);
  for (const { tbl, name, origin, source, shape } of indexes) {
    // A UNIQUE constraint has no name of its own.
    const object = origin === 'u' || name.endsWith('_unique') ? `${tbl} ${shape}` : `${tbl}.${name}`;
    facts.push({
      object,
      kind: 'index',
      definition: `${shape} ${/ where (.*)/i.exec(source ?? '')?.[1] ?? ''}`,
    });
  }
  for (const { name, sql: source } of await query(`select name, sql from ${tables}`)) {
    const clauses = source.matchAll(
      /(?<!_limit" )\b(?:check|as) ?(\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\))/gi,
    );
    for (const [, condition] of clauses)
      facts.push({
        object: name,
        kind: 'expression',
        definition: condition.replace(/\/\*.*?\*\/|[()\s]/g, ''),
      });
  }
  return facts;
}

/** The facts of a schema, without the marks by which Holloway knows what it made. */
export async function factsOf({ name }: Database, url: string): Promise<Fact[]> {
  const facts: Fact[] = await withDatabase(url, (db) => {
    const query: Query = async (text) => (await sql.raw(text).execute(db)).rows;
    return name === 'postgres' ? query(POSTGRES) : name === 'mysql' ? mysqlFacts(query) : sqliteFacts(query);
  });
  return facts
    .filter(({ object }) => !object.startsWith('holloway_migrations'))
    .map((fact) => ({
      ...fact,
      definition: withoutCasts(fact.definition).replace(MARK, '').replace(SPELLING, ''),
    }));
}

/** The whole schema, in the database's own words. */
export function dumpOf({ name }: Database, url: string): Promise<unknown> {
  if (name === 'postgres') {
    const dump = execFileSync('pg_dump', ['--schema-only', '--dbname', url], { encoding: 'utf8' });
    // Newer releases write a random key.
    return Promise.resolve(withoutCasts(dump).replace(/^\\(?:un)?restrict .*/gm, ''));
  }
  return withDatabase(url, async (db) => {
    const query: Query = async (text) => (await sql.raw(text).execute(db)).rows;
    if (name === 'sqlite') return query('select name, sql from sqlite_master order by name');
    return (await mysqlFacts(query)).map((fact) => JSON.stringify(fact)).sort();
  });
}

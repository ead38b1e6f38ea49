/** The tables and views that a bare name reaches, and those of the schemas in $1. */
export const TABLES = `
select c.oid, n.nspname as schema, c.relname as name, c.relkind in ('v', 'm', 'f') as view,
  pg_table_is_visible(c.oid) as visible, obj_description(c.oid, 'pg_class') as comment
from pg_class c join pg_namespace n on n.oid = c.relnamespace
where c.relkind in ('r', 'p', 'v', 'm', 'f') and c.relpersistence <> 't'
  and n.nspname not in ('pg_catalog', 'information_schema')
  and (pg_table_is_visible(c.oid) or n.nspname = any($1))
order by c.relname`;

export const SCHEMAS = `
select nspname as name, nspname is not distinct from current_schema() as current
from pg_namespace where nspname = any($1)`;

export const COLUMNS = `
select a.attrelid as oid, a.attname as name, format_type(a.atttypid, a.atttypmod) as type,
  not a.attnotnull as nullable, pg_get_expr(d.adbin, d.adrelid) as default,
  a.attidentity <> '' as identity, a.attgenerated as generated, a.attinhcount > 0 as inherited,
  m.typname as enum, case when not pg_type_is_visible(m.oid) then mn.nspname end as "enumSchema",
  col_description(a.attrelid, a.attnum) as comment,
  case when t.typtype = 'd' then format_type(t.typbasetype, t.typtypmod) end as base,
  case when a.attcollation <> t.typcollation then (select case when pg_collation_is_visible(l.oid) then l.collname::text
    else format('"%s"."%s"', replace(ln.nspname, '"', '""'), replace(l.collname, '"', '""')) end
    from pg_collation l join pg_namespace ln on ln.oid = l.collnamespace where l.oid = a.attcollation) end as collation,
  (select json_agg(e.enumlabel order by e.enumsortorder) from pg_enum e
    where e.enumtypid in (t.oid, t.typelem, t.typbasetype)) as members
from pg_attribute a join pg_type t on t.oid = a.atttypid
  left join pg_type m on m.typtype = 'e' and m.oid = case when t.typtype = 'e' then t.oid when t.typtype = 'b' then t.typelem end
  left join pg_namespace mn on mn.oid = m.typnamespace
  left join pg_attrdef d on d.adrelid = a.attrelid and d.adnum = a.attnum
where a.attrelid = any($1::oid[]) and a.attnum > 0 and not a.attisdropped
order by a.attnum`;

const namesOf = (numbers: string, table: string): string => `
  (select json_agg(a.attname order by k.n) from unnest(${numbers}) with ordinality k(number, n)
    join pg_attribute a on a.attrelid = ${table} and a.attnum = k.number)`;

export const CONSTRAINTS = `
select c.conrelid as oid, c.conname as name, c.contype as kind, pg_get_constraintdef(c.oid) as source,
  ${namesOf('c.conkey', 'c.conrelid')} as columns, ${namesOf('c.confkey', 'c.confrelid')} as "targetColumns",
  t.relname as target, case when not pg_table_is_visible(t.oid) then n.nspname end as "targetSchema",
  c.confdeltype as "onDelete", c.confupdtype as "onUpdate",
  pg_get_expr(c.conbin, c.conrelid, true) as expression, obj_description(c.oid, 'pg_constraint') as comment
from pg_constraint c left join pg_class t on t.oid = c.confrelid left join pg_namespace n on n.oid = t.relnamespace
where c.conrelid = any($1::oid[]) and c.contype in ('p', 'u', 'f', 'c', 'x') and c.conparentid = 0
order by c.conname`;

export const INDEXES = `
select i.indrelid as oid, c.relname as name, i.indisunique as unique, m.amname as method, i.indisvalid as valid,
  pg_get_expr(i.indpred, i.indrelid) as where, pg_get_indexdef(i.indexrelid) as source,
  obj_description(i.indexrelid, 'pg_class') as comment,
  c.reloptions is not null as tuned,
  (select json_agg(json_build_object('column', a.attname, 'text', pg_get_indexdef(i.indexrelid, n, true),
      'included', n > i.indnkeyatts, 'descending', i.indoption[n - 1] & 1 = 1, 'ownClass', not o.opcdefault,
      'ownCollation', i.indcollation[n - 1] <> a.attcollation) order by n)
    from generate_series(1, i.indnatts) n
    left join pg_attribute a on a.attrelid = i.indrelid and a.attnum = i.indkey[n - 1]
    left join pg_opclass o on o.oid = i.indclass[n - 1]) as parts
from pg_index i join pg_class c on c.oid = i.indexrelid join pg_am m on m.oid = c.relam
where i.indrelid = any($1::oid[]) and not i.indisprimary
order by c.relname`;

export const ENUMS = `
select n.nspname as schema, t.typname as name, pg_type_is_visible(t.oid) as visible,
  (select json_agg(e.enumlabel order by e.enumsortorder) from pg_enum e where e.enumtypid = t.oid) as members
from pg_type t join pg_namespace n on n.oid = t.typnamespace where t.typtype = 'e'`;

export const SERVER = `
select current_setting('server_version_num')::int >= 180000 as "virtualColumns",
  current_setting('TimeZone') ~* '^(etc/)?(utc|uct|gmt|zulu|universal)$' as "utcClock"`;

/** Of the tables that `TABLES` finds. The source ends with the arguments, each in quotes. */
export const TRIGGERS = `
select g.tgname as name, c.relname as table, case when not pg_table_is_visible(c.oid) then n.nspname end as schema,
  p.prosrc || ' ' || coalesce(substring(pg_get_triggerdef(g.oid) from ' EXECUTE [^(]*(.*)$'), '') as source
from pg_trigger g join pg_class c on c.oid = g.tgrelid join pg_namespace n on n.oid = c.relnamespace
  join pg_proc p on p.oid = g.tgfoid
where not g.tgisinternal and (pg_table_is_visible(c.oid) or n.nspname = any($1))
order by g.tgname`;

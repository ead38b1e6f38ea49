/** The schemas in $1, or if it is empty those of the search path. */
const CHOSEN = `chosen as (
  select oid, nspname from pg_namespace
  where nspname = any(case when cardinality($1::text[]) > 0 then $1::text[] else current_schemas(false)::text[] end))`;

const inExtension = (catalog: string, oid: string): string =>
  `exists (select from pg_depend e where e.classid = '${catalog}'::regclass and e.objid = ${oid} and e.deptype = 'e')`;

const columnsOf = (constraint: string): string => `
  (select json_agg(a.attname order by k.n)::text from unnest(${constraint}.conkey) with ordinality k(number, n)
    join pg_attribute a on a.attrelid = ${constraint}.conrelid and a.attnum = k.number)`;

/** What belongs to a table. */
export const TABLE_FINDINGS = `
with ${CHOSEN},
findings (oid, kind, name, columns, detail) as (
  select c.oid, 'partition', null::text, null::text, null::text from pg_class c where c.relispartition
  union all select c.oid, 'extensionTable', null, null, null from pg_class c where ${inExtension('pg_class', 'c.oid')}
  union all select inhrelid, 'inheritance', null, null, 'inherits ' || inhparent::regclass from pg_inherits
  union all select oid, 'clause', null, null, concat_ws(', ',
      'partition by ' || pg_get_partkeydef(oid), case when relpersistence = 'u' then 'unlogged' end,
      case when relrowsecurity then 'row level security' end, array_to_string(reloptions, ', '))
    from pg_class where relkind = 'p' or relkind = 'r' and (relpersistence = 'u' or relrowsecurity or reloptions is not null)
  union all select polrelid, 'object', polname, null, 'policy' from pg_policy
  union all select stxrelid, 'object', stxname, null, 'statistics' from pg_statistic_ext
  union all select ev_class, case when ev_type = '3' and is_instead then 'insertRule' else 'object' end, rulename, null, 'rule'
    from pg_rewrite where ev_type <> '1'
  union all select attrelid, 'clause', attname, null, 'generated always as identity' from pg_attribute
    where attidentity = 'a' and not attisdropped
  union all select s.refobjid, 'clause', a.attname, null, 'the options of its sequence'
    from pg_sequence q join pg_depend s on s.classid = 'pg_class'::regclass and s.objid = q.seqrelid and s.deptype in ('a', 'i')
      join pg_attribute a on a.attrelid = s.refobjid and a.attnum = s.refobjsubid
    where q.seqstart <> 1 or q.seqincrement <> 1 or q.seqcycle
  union all select conrelid, case when contype = 'f' and clause = 'PERIOD' then 'periodKey' else 'clause' end,
      null, ${columnsOf('c')}, lower(clause)
    from pg_constraint c, lateral (select substring(pg_get_constraintdef(c.oid) from case contype
      when 'p' then '(WITHOUT OVERLAPS|DEFERRABLE|INCLUDE)' else '(PERIOD(?= )|MATCH FULL|NOT ENFORCED|SET NULL \\([^)]*\\))' end) as clause) found
    where contype in ('p', 'f') and conparentid = 0 and clause is not null
)
select f.kind, f.name, f.columns, f.detail, c.relname as table,
  case when not pg_table_is_visible(c.oid) then n.nspname end as schema
from findings f join pg_class c on c.oid = f.oid join chosen n on n.oid = c.relnamespace
order by f.kind, f.name, f.columns`;

/** What belongs to no table. It is a prerequisite if a column, default, check or index of a table rests on it. */
export const OTHER_FINDINGS = `
with ${CHOSEN},
used as (
  select distinct d.refclassid as catalog, coalesce(nullif(t.typelem, 0), d.refobjid) as oid
  from pg_depend d
    left join pg_attrdef a on d.classid = 'pg_attrdef'::regclass and a.oid = d.objid
    left join pg_constraint k on d.classid = 'pg_constraint'::regclass and k.oid = d.objid
    join pg_class c on c.oid = case when d.classid = 'pg_class'::regclass then d.objid else coalesce(a.adrelid, k.conrelid) end
    left join pg_type t on d.refclassid = 'pg_type'::regclass and t.oid = d.refobjid
  where d.deptype = 'n' and c.relkind in ('r', 'p', 'i', 'I') and c.relnamespace in (select oid from chosen)
),
objects (catalog, oid, namespace, name, detail) as (
  select 'pg_type'::regclass, t.oid, t.typnamespace, t.oid::regtype::text,
      case t.typtype when 'd' then 'domain' when 'e' then 'enum' else 'type' end
    from pg_type t left join pg_class c on c.oid = t.typrelid
    where t.typtype in ('d', 'e', 'r') or c.relkind = 'c'
  union all select 'pg_proc'::regclass, p.oid, p.pronamespace, p.proname,
      case p.prokind when 'p' then 'procedure' when 'a' then 'aggregate' else 'function' end
    from pg_proc p where p.oid >= 16384 and not exists (
      select from pg_depend i where i.classid = 'pg_proc'::regclass and i.objid = p.oid and i.deptype = 'i')
  union all select 'pg_collation'::regclass, oid, collnamespace, collname, 'collation' from pg_collation where oid >= 16384
  union all select 'pg_class'::regclass, c.oid, c.relnamespace, c.oid::regclass::text, 'sequence'
    from pg_class c where c.relkind = 'S' and not exists (
      select from pg_depend o where o.classid = 'pg_class'::regclass and o.objid = c.oid and o.deptype in ('a', 'i'))
)
select case when u.oid is null then 'object' else 'prerequisite' end as kind, o.name, o.detail
from objects o left join used u on u.catalog = o.catalog and u.oid = o.oid
where (u.oid is not null or o.namespace in (select oid from chosen)) and not (o.detail = 'enum' and u.oid is not null)
  and o.oid >= 16384
  and not exists (select from pg_depend e where e.classid = o.catalog and e.objid = o.oid and e.deptype = 'e')
union select case when exists (
    select from pg_depend m join used u on u.catalog = m.classid and u.oid = m.objid
    where m.deptype = 'e' and m.refobjid = x.oid) then 'prerequisite' else 'object' end, x.extname, 'extension'
  from pg_extension x where x.extname <> 'plpgsql'
union select 'otherSchema', n.nspname, null from pg_namespace n
  where cardinality($1::text[]) = 0 and n.oid not in (select oid from chosen) and n.nspname !~ '^(pg_|information_schema$)'
    and exists (select from pg_class c where c.relnamespace = n.oid and c.relkind in ('r', 'p'))
order by 3, 2`;

export const ENUM_SCHEMAS = `
select t.typname as name, n.nspname as schema
from pg_type t join pg_namespace n on n.oid = t.typnamespace where t.typtype = 'e' and pg_type_is_visible(t.oid)`;

import type { Finding, Surveyor } from '../../adoption/survey';
import { counterOf, type Table } from '../../model/table';
import { ENUM_SCHEMAS, OTHER_FINDINGS, TABLE_FINDINGS } from './survey-queries';

type Row = Pick<Finding, 'kind'> &
  Partial<Record<'name' | 'detail' | 'columns' | 'table' | 'schema', string | null>>;

function toFinding({ kind, name, detail, columns, table, schema }: Row): Finding {
  return {
    kind,
    table: table ? { name: table, schema: schema ?? undefined } : undefined,
    name: name ?? undefined,
    columns: columns ? (JSON.parse(columns) as string[]) : undefined,
    detail: detail ?? undefined,
  };
}

function serialsOf(table: Table): Finding[] {
  return table.columns.flatMap((column): Finding[] => {
    const { name, sequence } = column;
    if (sequence === undefined || table.view) return [];
    // Any other counter keeps its default, which names the sequence.
    return column === counterOf(table)
      ? [{ kind: 'counter', table, name }]
      : [{ kind: 'prerequisite', name: sequence, detail: 'sequence' }];
  });
}

/** A declared index sorts NULL as the smallest value, which is not PostgreSQL's default. */
function nullsOrdersOf(table: Table): Finding[] {
  const mayBeNull = new Set(table.columns.filter(({ nullable }) => nullable).map(({ name }) => name));
  return table.indexes.flatMap(({ name, columns, using, fullText, declarable, source = '' }) => {
    const wanted = columns.filter(({ column }) => column !== undefined && mayBeNull.has(column)).length;
    const differs = wanted !== (source.match(/ NULLS (?:FIRST|LAST)\b/g)?.length ?? 0);
    return differs && declarable && !using && !fullText && !table.view
      ? { kind: 'nullsOrder', table, name }
      : [];
  });
}

export const surveyor: Surveyor = {
  async survey(session, schemas, tables) {
    const ofTables = await session.run<Row>(TABLE_FINDINGS, [schemas]);
    const others = await session.run<Row>(OTHER_FINDINGS, [schemas]);
    const enums = await session.run<Record<'name' | 'schema', string>>(ENUM_SCHEMAS);
    return {
      findings: [
        ...[...ofTables, ...others].map(toFinding),
        ...tables.flatMap(serialsOf),
        ...tables.flatMap(nullsOrdersOf),
      ],
      enumSchemas: new Map(enums.map(({ name, schema }) => [name, schema])),
    };
  },
};

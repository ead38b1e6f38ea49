import type { OperationOf } from '../model/operation';
import type { Syntax } from './syntax';

/** Gives a sequence table its row, and raises the counter to the highest key of each source. */
export function seedStatements(
  syntax: Syntax,
  { table, column, sources }: OperationOf<'seedSequence'>,
): string[] {
  const [name, counter] = [syntax.table(table), syntax.id(column.name)];
  return [
    `insert into ${name} (${counter}) select 0 from (select count(*) as n from ${name}) as existing where n = 0`,
    ...sources.map((source) => {
      const highest =
        'highest' in source
          ? source.highest
          : `(select max(${syntax.id(source.column)}) from ${syntax.table(source.table)})`;
      return `update ${name} set ${counter} = ${highest} where ${counter} < ${highest}`;
    }),
  ];
}

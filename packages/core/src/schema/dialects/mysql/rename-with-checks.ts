import { SchemaError } from '../../../errors';
import type { Operation, OperationOf, Step } from '../../model/operation';
import { type Table, tableKey, tableLabel } from '../../model/table';
import type { SchemaSession } from '../../session';
import { readCatalogExpression } from './catalog-expression';
import { isMariadb } from './product';
import { NAME_OR_STRING, syntax } from './syntax';

/** Something of a table's whose expression may name its columns. */
interface Dependent {
  readonly kind: 'check' | 'generated column' | 'default of' | 'index';
  readonly name: string;
  readonly enforced: string | null;
  expression: string;
}

const OF_TABLE = 'table_schema = coalesce(?, database()) and table_name = ?';
const DEPENDENTS = [
  `select 'check' as kind, constraint_name as name, check_clause as expression, enforced as enforced
    from information_schema.table_constraints join information_schema.check_constraints
    using (constraint_schema, constraint_name) where constraint_type = 'CHECK' and ${OF_TABLE}`,
  `select 'generated column' as kind, column_name as name, generation_expression as expression
    from information_schema.columns where generation_expression <> '' and ${OF_TABLE}`,
  `select 'default of' as kind, column_name as name, column_default as expression
    from information_schema.columns where extra like '%DEFAULT_GENERATED%' and ${OF_TABLE}`,
  `select 'index' as kind, index_name as name, expression as expression
    from information_schema.statistics where expression is not null and ${OF_TABLE}`,
];

/**
 * Oracle's MySQL does not rename a column that an expression names. Its checks are made again by the statement
 * that renames it, and anything else is refused.
 */
export async function renameWithChecks(session: SchemaSession, steps: Step[]): Promise<Step[]> {
  if (!steps.some(({ operation }) => operation.kind === 'renameColumn') || (await isMariadb(session)))
    return steps;
  const known = new Map<string, Dependent[]>();
  const written: Step[] = [];
  for (const step of steps) {
    const { operation } = step;
    if (operation.kind !== 'renameColumn') {
      written.push(step);
      continue;
    }
    const key = tableKey(operation.table);
    if (!known.has(key)) known.set(key, await dependentsOf(session, operation.table, written));
    written.push(renaming(step, operation as OperationOf<'renameColumn'>, known.get(key) as Dependent[]));
  }
  return written;
}

/** Without those that the earlier steps drop. */
async function dependentsOf(
  session: SchemaSession,
  table: Table,
  earlier: readonly Step[],
): Promise<Dependent[]> {
  const found: Dependent[] = [];
  for (const sql of DEPENDENTS)
    found.push(...(await session.run<Dependent>(sql, [table.schema ?? null, table.name])));
  const dropped = earlier
    .filter(({ operation }) => tableKey(operation.table) === tableKey(table))
    .map(({ operation }) => droppedBy(operation));
  const isDropped = ({ kind, name }: Dependent): boolean => dropped.includes(`${kind} ${name}`);
  return found
    .filter((dependent) => !isDropped(dependent))
    .map((dependent) => ({ ...dependent, expression: readCatalogExpression(dependent.expression) }));
}

function droppedBy(operation: Operation): string | undefined {
  if (operation.kind === 'dropIndex') return `index ${operation.index.name}`;
  if (operation.kind === 'dropCheck') return `check ${operation.check.name}`;
  return operation.kind === 'dropColumn' ? `generated column ${operation.column.name}` : undefined;
}

function renaming(
  step: Step,
  { table, from, to }: OperationOf<'renameColumn'>,
  dependents: Dependent[],
): Step {
  let [sql, undo] = [step.sql[0], step.undo[0]];
  for (const dependent of dependents) {
    const renamed = dependent.expression.replace(NAME_OR_STRING, (token) =>
      token.toLowerCase() === syntax.id(from.name).toLowerCase() ? syntax.id(to.name) : token,
    );
    if (renamed === dependent.expression) continue;
    if (dependent.kind !== 'check') {
      throw new SchemaError(
        `MySQL cannot rename ${tableLabel(table)}.${from.name}, because the ${dependent.kind} ${dependent.name} names it. In a migration, drop that, rename the column, and make it again.`,
      );
    }
    undo += remaking(dependent);
    dependent.expression = renamed;
    sql += remaking(dependent);
  }
  return { ...step, sql: [sql], undo: [undo] };
}

function remaking({ name, expression, enforced }: Dependent): string {
  const check = syntax.id(name);
  return `, drop check ${check}, add constraint ${check} check (${expression})${enforced === 'NO' ? ' not enforced' : ''}`;
}

import type { AdoptedTable, TableIndex } from '@holloway/core/internal';
import { problemWithMapper } from './define-plans';
import type { FieldPlan, IndexPlan, OptionsPlan } from './entity-plan';
import { Names } from './names';
import type { Note } from './notes';
import { SqlText } from './source-text';

interface Subject {
  readonly table: AdoptedTable;
  readonly fields: readonly FieldPlan[];
  readonly notes: Note[];
  /** The database did not recognise its own expressions, so none are declared. */
  readonly withoutSql: boolean;
}

export function planIndexes(subject: Subject, indexes: readonly TableIndex[]): IndexPlan[] | undefined {
  const plans = indexes.flatMap((index) => planIndex(subject, index) ?? []);
  return plans.length > 0 ? plans : undefined;
}

function planIndex({ table, fields, notes, withoutSql }: Subject, index: TableIndex): IndexPlan | undefined {
  const propertyOf = (name: string | undefined): string | undefined =>
    fields.find(({ column }) => column.name === name)?.property;
  const shape: IndexPlan = {
    fields: index.columns.map(({ column, expression, length, descending }) => {
      const direction = descending ? 'desc' : undefined;
      if (expression !== undefined) return { expression: new SqlText(expression), direction };
      const field = propertyOf(column) ?? '';
      return length === undefined && !descending ? field : { field, length, direction };
    }),
    unique: index.unique || undefined,
    fullText: index.fullText || undefined,
    using: index.using,
    include: index.include?.map((name) => propertyOf(name) ?? ''),
    where: index.where,
  };
  const named = { name: index.name, ...shape };
  const usesSql = index.where !== undefined || index.columns.some(({ column }) => column === undefined);
  const candidates = !index.declarable || (withoutSql && usesSql) ? [] : [named, shape];
  // An index is matched by its shape, so it does without a name that could not be used again.
  const plan = candidates
    .slice(index.name.startsWith('sqlite_autoindex') ? 1 : 0)
    .find((candidate) => !problemWithMapper('Entity', { indexes: [candidate] }, fields));

  const place = { table, name: index.name };
  if (!plan) notes.push({ kind: 'object', ...place, detail: index.constraint ? 'constraint' : 'index' });
  else if (index.undeclared) notes.push({ kind: 'clause', ...place, detail: index.undeclared.join(', ') });
  return plan;
}

export function planChecks({ table, fields, notes, withoutSql }: Subject): OptionsPlan['checks'] {
  const { checks = [] } = table;
  const names = new Names();
  for (const { name } of checks) names.claim(name);
  const entries = checks.flatMap(({ name: given, expression, source = '' }) => {
    // A check without a name is matched by its condition.
    const name = given || names.claim(`${table.name.slice(0, 50)}_check`);
    const entry = [name, new SqlText(expression)] as const;
    // Rows may break such a check, so a copy of them would not go into a table that enforced it.
    const lax = /\b(?:not valid|not enforced|no inherit)$/i.exec(source)?.[0].toLowerCase();
    if (!lax && !withoutSql && !problemWithMapper('Entity', { checks: Object.fromEntries([entry]) }, fields))
      return [entry];
    notes.push({ kind: 'object', table, name: given || source, detail: lax ? `check, ${lax}` : 'check' });
    return [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

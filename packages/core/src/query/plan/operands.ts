import { InvalidQueryError } from '../../errors';
import type { ValueKind } from '../../fields/codec';
import type { Column } from '../../model/column';
import { type Operand, pivotOperand, type Plan, rowOperand } from './plan';

const PIVOT = 'pivot.';
const UNORDERED: readonly ValueKind[] = ['json', 'list', 'nativeArray'];

export function findOperand({ model, aggregates, link }: Plan, name: unknown): Operand | undefined {
  const column = model.findColumn(name);
  if (column) return rowOperand(column);
  if (link?.pivot && typeof name === 'string' && name.startsWith(PIVOT)) {
    return pivotOperand(link.pivot.model.column(name.slice(PIVOT.length)));
  }
  return aggregates.find((aggregate) => aggregate.column.name === name);
}

/** A field, an alias of this query, or `pivot.field` in a many-to-many. */
export function operandOf(plan: Plan, name: unknown): Operand {
  return findOperand(plan, name) ?? rowOperand(plan.model.column(name));
}

export function unsuited(column: Column, action: string, fix: string): InvalidQueryError {
  return new InvalidQueryError(`${column.owner}.${column.name} (${column.kind}) cannot be ${action}. ${fix}`);
}

/** The databases disagree on when two JSON documents or lists are equal, and on their order. */
export function checkComparable(column: Column, action = 'compared'): void {
  if (UNORDERED.includes(column.kind))
    throw unsuited(column, action, 'Filter it with whereJson or whereArrayContains.');
}

export function isNumeric({ kind }: Column): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'double' || kind === 'decimal';
}

export function isTextual({ kind }: Column): boolean {
  return kind === 'text' || kind === 'enum' || kind === 'uuid';
}

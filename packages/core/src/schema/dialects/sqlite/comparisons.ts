import type { Comparisons } from '../schema-dialect';
import { canonical } from './tokens';

const same = (a: string, b: string): Promise<boolean> => Promise.resolve(canonical(a) === canonical(b));

/** SQLite keeps SQL as it was written, so there is nothing to ask it. */
export const comparisons: Comparisons = {
  sameType: (_session, existing, type) => same(existing.type || 'blob', type.replace(/\s+collate\s.*/is, '')),
  sameDefault: (_session, _table, existing, sql) => same(existing.default ?? '', sql),
  sameCondition: (_session, _table, existing, sql) => same(existing, sql),
};

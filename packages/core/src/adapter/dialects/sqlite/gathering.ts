import { sql } from 'kysely';
import type { GatheringSyntax } from '../dialect';

export const sqliteGathering: GatheringSyntax = {
  commaList: (value) => sql`group_concat(cast(${value} as integer)) || ','`,
  asInteger: (reference) => reference,
};

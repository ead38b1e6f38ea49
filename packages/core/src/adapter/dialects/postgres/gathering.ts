import { sql } from 'kysely';
import type { GatheringSyntax } from '../dialect';

export const postgresGathering: GatheringSyntax = {
  commaList: (value) => sql`string_agg(cast(${value} as text), ',') || ','`,
  asInteger: (reference) => sql`cast(${reference} as bigint)`,
};

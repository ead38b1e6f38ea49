import { sql } from 'kysely';
import type { GatheringSyntax } from '../dialect';

export const mysqlGathering: GatheringSyntax = {
  // Each item brings its own comma, so a list that was cut has too few. MariaDB keeps a text in memory only if it
  // is known to be short, and otherwise writes all the groups to disk.
  commaList: (value, longest) =>
    sql`left(convert(group_concat(${value}, ',' separator '') using ascii), ${longest})`,
  asInteger: (reference) => reference,
};

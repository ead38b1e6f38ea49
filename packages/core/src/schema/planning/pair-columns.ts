import { SchemaError } from '../../errors';
import type { WantedColumn, WantedTable } from '../mapping/wanted';
import { type Table, type TableColumn, tableLabel } from '../model/table';

export interface ColumnMatcher {
  fold(name: string): string;
  hasType(column: TableColumn, wanted: WantedColumn): Promise<boolean>;
}

/** A hint whose former column exists. `occupant` is the column that has the new name now. */
interface Rename {
  readonly from: TableColumn;
  readonly to: WantedColumn;
  readonly occupant?: TableColumn;
}

/** A hint applies while the old column is there and the new one is not, so it can stay in the mapper. */
export async function pairColumns(
  existing: Table,
  table: WantedTable,
  matcher: ColumnMatcher,
): Promise<Map<WantedColumn, TableColumn>> {
  const free = new Map(existing.columns.map((column) => [matcher.fold(column.name), column]));
  const named = (name: string | undefined): TableColumn | undefined =>
    name === undefined ? undefined : free.get(matcher.fold(name));
  const renames = table.columns.flatMap((to): Rename[] => {
    const [from, occupant] = [named(to.renamedFrom), named(to.name)];
    return from && from !== occupant ? [{ from, to, occupant }] : [];
  });
  await refuseEntangled(table, renames, matcher);

  const pairs = new Map<WantedColumn, TableColumn>();
  const claim = (wanted: WantedColumn, name: string): void => {
    const column = named(name);
    if (!column || pairs.has(wanted)) return;
    free.delete(matcher.fold(column.name));
    pairs.set(wanted, column);
  };
  for (const { from, to, occupant } of renames) if (!occupant) claim(to, from.name);
  for (const wanted of table.columns) claim(wanted, wanted.name);
  return pairs;
}

/** Refuses a rename to a name that another rename has yet to give up. */
async function refuseEntangled(table: Table, renames: Rename[], matcher: ColumnMatcher): Promise<void> {
  for (const first of renames) {
    const path: Rename[] = [];
    let next: Rename | undefined = first;
    while (next && !path.includes(next)) {
      const current: Rename = next;
      path.push(current);
      next = renames.find(({ from }) => from === current.occupant);
    }
    const isChain = path.length > 1 && !path[path.length - 1].occupant;
    const isSwap = next === first && !(await isSwapped(path, matcher));
    if (!isChain && !isSwap) continue;
    const list = path.map(({ from, to }) => `${from.name} to ${to.name}`).join(', ');
    const advice = isSwap
      ? 'first give each column a temporary name, and then its final one. If they are already swapped, remove their `renamedFrom`.'
      : 'first free the names that are taken, and then rename the other columns to them.';
    throw new SchemaError(
      `Nothing was changed: \`renamedFrom\` cannot ${isSwap ? 'swap' : 'chain'} the names of columns in ${tableLabel(table)} (${list}). Do it in two steps, with a sync or a migration for each: ${advice}`,
    );
  }
}

/** The names are the same before a swap and after it, so only types that differ can show that it was made. */
async function isSwapped(cycle: Rename[], matcher: ColumnMatcher): Promise<boolean> {
  let differs = false;
  for (const { from, to, occupant } of cycle) {
    if (!occupant || !(await matcher.hasType(occupant, to))) return false;
    differs ||= !(await matcher.hasType(from, to));
  }
  return differs;
}

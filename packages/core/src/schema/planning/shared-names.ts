import type { WantedTable } from '../mapping/wanted';
import { fitName } from '../model/names';
import { findTable, type Snapshot, type Table, tableKey } from '../model/table';

type Kind = NonNullable<Snapshot['sharesNamesOf']>[number];

const placeOf = ({ schema }: Table, name: string): string => tableKey({ schema, name: name.toLowerCase() });

/**
 * Tables that inherit a named index or check all ask for its name. Where only one table of a schema can have it,
 * the others put their own name before it.
 */
export function withOwnNames(tables: readonly WantedTable[], snapshot: Snapshot): readonly WantedTable[] {
  return (snapshot.sharesNamesOf ?? []).reduce((named, kind) => nameApart(named, snapshot, kind), tables);
}

function nameApart(tables: readonly WantedTable[], snapshot: Snapshot, kind: Kind): WantedTable[] {
  const holders = new Map<string, Set<string>>();
  const hold = (table: Table, name: string): unknown =>
    holders.set(
      placeOf(table, name),
      (holders.get(placeOf(table, name)) ?? new Set<string>()).add(tableKey(table)),
    );
  for (const table of snapshot.tables) {
    const wanted = findTable(tables, table);
    for (const { name, owned } of table[kind] ?? []) {
      if (!wanted || !owned || wanted[kind]?.some((declared) => declared.name === name)) hold(table, name);
    }
  }
  return tables.map((table) => ({
    ...table,
    [kind]: table[kind]?.map((declared) => {
      if (declared.name === '') return declared;
      const isFree = holders.get(placeOf(table, declared.name))?.has(tableKey(table)) ?? true;
      if (!isFree)
        return { ...declared, name: fitName(`${table.newName ?? table.name}_${declared.name}`, '') };
      hold(table, declared.name);
      return declared;
    }),
  }));
}

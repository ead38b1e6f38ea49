import type { Connection } from '../../adapter/connection';
import type { TableName } from '../../adapter/dialects/dialect';
import { foreignKeyFor } from '../../definition/naming';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import type { Link } from '../../model/relation';
import type { Catalog } from '../../registry/catalog';
import { linksOf } from './relation-keys';

export interface FormerName {
  readonly table: TableName;
  readonly former: string;
}

const namesOf = ({ table, definition }: Model): string[] => [
  table.name,
  definition.renamedFrom ?? table.name,
];
const plainPivotLinks = (catalog: Catalog): Link[] =>
  linksOf(catalog).filter(({ pivot }) => pivot && !pivot.through);

/** What tables may have been called: by `renamedFrom`, and the pivots and sequences that are named after those. */
export function formerTableNames(catalog: Catalog, connection: Connection): FormerName[] {
  const names: FormerName[] = [];
  for (const { definition, table, parent } of catalog.models) {
    const { renamedFrom: former, sequence, manageSchema } = definition;
    if (former === undefined || parent || !manageSchema) continue;
    const isHere = definition.connection === connection.name;
    if (isHere) names.push({ table, former });
    if (sequence?.connection === connection.name && sequence.table === `${table.name}_seq`)
      names.push({
        table: { name: sequence.table, schema: isHere ? table.schema : undefined },
        former: `${former}_seq`,
      });
  }
  for (const { owner, target, pivot } of plainPivotLinks(catalog)) {
    const { naming, manageSchema } = owner.definition;
    const { table } = (pivot as NonNullable<typeof pivot>).model;
    const isConventional = table.name === naming.pivotTable(owner.table.name, target.table.name);
    if (owner.connection !== connection || !manageSchema || !isConventional) continue;
    for (const first of namesOf(owner))
      for (const second of namesOf(target)) names.push({ table, former: naming.pivotTable(first, second) });
  }
  return names.filter(({ table, former }) => table.name !== former);
}

/** A pivot's columns are named after the tables that they point at, and so are renamed with them. */
export function formerPivotColumns(catalog: Catalog): Map<Column, string> {
  const names = new Map<Column, string>();
  for (const { owner, target, ownerColumns, targetColumns, pivot } of plainPivotLinks(catalog)) {
    const addSide = (model: Model, key: readonly Column[], columns: readonly Column[] = []): void => {
      if (model.definition.renamedFrom === undefined) return;
      for (const [position, column] of columns.entries()) {
        const [current, former] = namesOf(model).map((table) =>
          owner.definition.naming.column(foreignKeyFor(table, key[position].name)),
        );
        if (column.column === current) names.set(column, former);
      }
    };
    addSide(owner, ownerColumns, pivot?.ownerColumns);
    addSide(target, targetColumns, pivot?.targetColumns);
  }
  return names;
}

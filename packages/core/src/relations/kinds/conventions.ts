import { fieldByConvention, foreignKeyFor, foreignKeyForClass, isPluralOf } from '../../definition/naming';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';

/** The name of the field that serves for a conventional property, or else that property's name, for an error to quote. */
export function conventionalField({ definition }: Model, property: string): string {
  return fieldByConvention(definition.fields, definition.naming, property) ?? property;
}

/** The properties that point at `key`, named after its table. A part of a composite key may also keep its own name. */
export function keyNamedAfterTable(holder: Model, referenced: Model, key: readonly Column[]): string[] {
  return key.map(({ name }) => {
    const conventional = foreignKeyFor(referenced.table.name, name);
    const keepsName = name !== 'id' && holder.root !== referenced.root && !holder.findColumn(conventional);
    return keepsName && holder.findColumn(name) ? name : conventional;
  });
}

/** Those properties, or where one is missing, a field that is named after the class or has the conventional column. */
export function conventionalKey(holder: Model, referenced: Model, key: readonly Column[]): string[] {
  return keyNamedAfterTable(holder, referenced, key).map((afterTable, index) => {
    if (holder.findColumn(afterTable)) return afterTable;
    const afterClass = foreignKeyForClass(referenced.root.name, key[index].name);
    const found = [afterTable, afterClass]
      .map((property) => holder.findColumn(conventionalField(holder, property)))
      // In a relation to its own table, a key in the column `user_id` must not point at itself.
      .find((column) => column !== undefined && column !== key[index]);
    return found?.name ?? (isMisspelt(referenced, key[index]) ? afterClass : afterTable);
  });
}

/** Whether making the table's name singular again misses the name of its class, as `cookies` gives `cooky`. */
export function isMisspelt({ root, table }: Model, { name }: Column): boolean {
  return (
    isPluralOf(root.name, table.name) &&
    foreignKeyFor(table.name, name) !== foreignKeyForClass(root.name, name)
  );
}

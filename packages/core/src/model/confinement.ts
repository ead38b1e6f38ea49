import type { ClassValue, IndexDefinition } from '../definition/mapper-definition';
import type { Model } from './model';

/** The indexes that the class itself declares, without those of its parent. */
export function ownIndexes({ definition }: Model): readonly IndexDefinition[] {
  return definition.indexes.slice(definition.parent?.indexes.length ?? 0);
}

/** The discriminator values of a class and its subclasses, in an order that does not depend on their registration. */
export function familyValues({ family }: Model): ClassValue[] {
  return family.flatMap(({ definition }) => definition.classValue ?? []).sort();
}

/** Whether a subclass's unique index would also bind classes that have its columns, and did not ask for it. */
export function bindsOtherClasses(declarer: Model, index: IndexDefinition): boolean {
  if (!index.unique || !declarer.parent || familyValues(declarer).length === 0) return false;
  const keyOf = ({ columns, unique, where }: IndexDefinition): string =>
    JSON.stringify([columns.map(({ column }) => column), unique, where]);
  return declarer.root.family.some(
    ({ definition, columns }) =>
      definition.classValue !== undefined &&
      index.columns.every(
        (part) => part.expression ?? columns.some(({ column }) => column === part.column),
      ) &&
      !definition.indexes.some((other) => keyOf(other) === keyOf(index)),
  );
}

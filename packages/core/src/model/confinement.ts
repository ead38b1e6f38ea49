import { sql } from 'kysely';
import type { IndexDefinition } from '../definition/mapper-definition';
import type { Column } from './column';
import type { Model } from './model';

/** The indexes that the class itself declares, without those of its parent. */
export function ownIndexes({ definition }: Model): readonly IndexDefinition[] {
  return definition.indexes.slice(definition.parent?.indexes.length ?? 0);
}

/** The SQL that holds for the rows of a subclass and of the classes below it, whatever their order of registration. */
export function classCondition(model: Model): string {
  const values = model.discriminatorValues.sort().map((value) => sql.lit(value));
  const list = values.length > 0 ? sql.join(values) : sql`null`;
  return sql`${sql.id((model.discriminator as Column).column)} in (${list})`.compile(model.connection.db).sql;
}

/** The condition that a subclass's unique index needs, if it would bind classes that did not ask for it. */
export function confinementOf(declarer: Model, index: IndexDefinition): string | undefined {
  return bindsOtherClasses(declarer, index) ? classCondition(declarer) : undefined;
}

export function confinedWhere(
  where: string | undefined,
  confinement: string | undefined,
): string | undefined {
  return where === undefined || confinement === undefined
    ? (where ?? confinement)
    : `(${where}) and (${confinement})`;
}

function bindsOtherClasses(declarer: Model, index: IndexDefinition): boolean {
  if (!index.unique || !declarer.parent || declarer.discriminatorValues.length === 0) return false;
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

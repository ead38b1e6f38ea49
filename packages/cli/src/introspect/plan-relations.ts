import type { BelongsToOptions } from '@holloway/core';
import type { EntityPlan, FieldPlan } from './entity-plan';
import { capitalize, isNamedAfter, pluralProperty, propertyFor, withoutKeyWord } from './names';
import { areUnique, canDeclare, type Reference } from './references';

type Actions = Pick<BelongsToOptions, 'onDelete' | 'onUpdate'>;

export function addBelongsTo(reference: Reference): void {
  const { child, parent, fields, parentFields } = reference;
  const { property } = fields.at(-1) as FieldPlan;
  const repeatsParent = isNamedAfter(property, parent.table.name);
  const wishes = [
    stemOf(reference),
    (fields.length > 1 || repeatsParent || property === parentFields[0].property) &&
      propertyFor(parent.className),
    `${property}${repeatsParent ? 'Ref' : parent.className}`,
  ];
  child.relations.push({
    kind: 'belongsTo',
    property: child.properties.claim(...wishes.filter((wish) => typeof wish === 'string')),
    target: parent,
    nullable: fields.some(({ options }) => options.nullable),
    options: {
      foreignKey: keyOption(fields),
      ownerKey: unlessPrimary(parent, parentFields),
      ...actionsOf(reference),
    },
  });
}

/** `siblings` are all the references of the same child. */
export function addInverse(reference: Reference, siblings: readonly Reference[]): void {
  const { child, parent, fields, parentFields } = reference;
  const single = areUnique(child, fields);
  const stem = stemOf(reference) ?? (fields.at(-1) as FieldPlan).property;
  const plain = single ? propertyFor(child.className) : pluralProperty(child.className);
  const ambiguous =
    child === parent || siblings.some((other) => other !== reference && other.parent === parent);
  const tree = child === parent && stem === 'parent' && !single;
  parent.relations.push({
    kind: single ? 'hasOne' : 'hasMany',
    property: parent.properties.claim(
      ...(tree ? ['children'] : ambiguous ? [] : [plain]),
      `${plain}By${capitalize(stem)}`,
    ),
    target: child,
    options: { foreignKey: keyOption(fields), localKey: unlessPrimary(parent, parentFields) },
  });
}

export function addManyToMany(near: Reference, far: Reference, plain: boolean): void {
  const { parent: owner, child: pivot } = near;
  const { onDelete = 'no action', onUpdate } = actionsOf(near);
  const name = pluralProperty(stemOf(far) ?? far.parent.className);
  const keyOf = ({ fields }: Reference): string | string[] =>
    keyOption(fields, (field) => (plain ? field.column.name : field.property));
  owner.relations.push({
    kind: 'belongsToMany',
    property: owner.properties.claim(name, `${name}Via${pivot.className}`),
    target: far.parent,
    through: plain ? undefined : pivot,
    options: {
      table: plain ? pivot.table.name : undefined,
      foreignPivotKey: keyOf(near),
      relatedPivotKey: keyOf(far),
      localKey: unlessPrimary(owner, near.parentFields),
      relatedKey: unlessPrimary(far.parent, far.parentFields),
      ...(plain && { onDelete: onDelete === 'cascade' ? undefined : onDelete, onUpdate }),
    },
  });
}

/** In a composite key, a column that only repeats its parent's name says nothing about the relation. */
function stemOf({ key: { columns, targetColumns } }: Reference): string | undefined {
  const at = columns.length === 1 ? 0 : columns.findLastIndex((name, at) => name !== targetColumns[at]);
  return at < 0 ? undefined : withoutKeyWord(columns[at], targetColumns[at]);
}

function actionsOf(reference: Reference): Actions {
  const [onDelete, onUpdate] = (['onDelete', 'onUpdate'] as const).map((event) => {
    const action = reference.key[event];
    return action !== 'no action' && canDeclare(reference, action) ? action : undefined;
  });
  return { onDelete, onUpdate } as Actions;
}

function keyOption(
  fields: readonly FieldPlan[],
  nameOf = (field: FieldPlan): string => field.property,
): string | string[] {
  return fields.length === 1 ? nameOf(fields[0]) : fields.map(nameOf);
}

function unlessPrimary({ key }: EntityPlan, fields: readonly FieldPlan[]): string | string[] | undefined {
  const same = key.length === fields.length && key.every((field, position) => field === fields[position]);
  return same ? undefined : keyOption(fields);
}

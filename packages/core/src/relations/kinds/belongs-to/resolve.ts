import { keyProperty } from '../../../definition/naming';
import type { Link } from '../../../model/relation';
import { conventionalField, conventionalKey, keyNamedAfterTable } from '../conventions';
import type { Declared, Resolver } from '../resolver';
import { belongsTo } from './kind';

export function resolveBelongsTo(resolver: Resolver, options: Declared<'belongsTo'>): Link[] {
  const { owner } = resolver;
  const target = resolver.target(options.target);
  const targetColumns = resolver.referenced(target, 'ownerKey', options.ownerKey);
  const byRelation =
    targetColumns.length === 1
      ? [`${options.name}Id`]
      : targetColumns.map(({ name }) => keyProperty(options.name, name));
  const byColumn = byRelation.map((property) => conventionalField(owner, property));
  const declared = [
    byRelation,
    keyNamedAfterTable(owner, target, targetColumns),
    byColumn.every((name, index) => owner.findColumn(name) === targetColumns[index]) ? byRelation : byColumn,
    conventionalKey(owner, target, targetColumns),
  ].find((names) => names.every((name) => owner.findColumn(name)));
  const ownerColumns = resolver.columns(owner, 'foreignKey', options.foreignKey ?? declared ?? byRelation);
  resolver.checkPairs(ownerColumns, targetColumns);
  const required = ownerColumns.find((column) => !column.nullable);
  if (options.onDelete === 'set null' && required) {
    resolver.refuse(`onDelete: 'set null' needs \`nullable: true\` on ${owner.name}.${required.name}.`);
  }
  return [
    resolver.link({ kind: belongsTo, holder: 'owner', many: false, target, ownerColumns, targetColumns }),
  ];
}

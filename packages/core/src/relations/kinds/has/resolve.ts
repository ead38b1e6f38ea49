import type { Link } from '../../../model/relation';
import { conventionalKey } from '../conventions';
import type { Declared, Resolver } from '../resolver';
import { has } from './kind';

export function resolveHas(resolver: Resolver, options: Declared<'hasOne' | 'hasMany'>): Link[] {
  const { owner } = resolver;
  const target = resolver.target(options.target);
  const ownerColumns = resolver.referenced(owner, 'localKey', options.localKey);
  const foreignKey = options.foreignKey ?? conventionalKey(target, owner, ownerColumns);
  const targetColumns = resolver.columns(target, 'foreignKey', foreignKey);
  resolver.checkPairs(targetColumns, ownerColumns);
  return [
    resolver.link({
      kind: has,
      holder: 'target',
      many: options.kind === 'hasMany',
      target,
      ownerColumns,
      targetColumns,
    }),
  ];
}

import type { Model } from '../../../model/model';
import type { Link } from '../../../model/relation';
import { conventionalField } from '../conventions';
import type { Declared, Resolver } from '../resolver';
import { morphTo } from './kind';

export function morphKeys(
  holder: Model,
  { name, foreignKey, typeKey }: Declared<'morphTo'>,
): Required<Pick<Declared<'morphTo'>, 'foreignKey' | 'typeKey'>> {
  return {
    foreignKey: foreignKey ?? conventionalField(holder, `${name}Id`),
    typeKey: typeKey ?? conventionalField(holder, `${name}Type`),
  };
}

export function resolveMorphTo(resolver: Resolver, options: Declared<'morphTo'>): Link[] {
  const { foreignKey, typeKey } = morphKeys(resolver.owner, options);
  const ownerColumns = resolver.columns(resolver.owner, 'foreignKey', foreignKey);
  const [column] = resolver.columns(resolver.owner, 'typeKey', typeKey);
  if (column.kind !== 'text' && column.kind !== 'enum')
    resolver.refuse("its `typeKey` must be a 'string' or an 'enum'.");
  return Object.entries(options.targets).map(([type, thunk]) => {
    const target = resolver.target(thunk);
    resolver.checkPairs(ownerColumns, target.primaryKey, true);
    resolver.checkFits(column, type);
    const when = [{ column, values: [type] }];
    return resolver.link({
      kind: morphTo,
      holder: 'owner',
      many: false,
      target,
      ownerColumns,
      targetColumns: target.primaryKey,
      when,
    });
  });
}

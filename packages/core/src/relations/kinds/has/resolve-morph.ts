import type { Model } from '../../../model/model';
import type { Link } from '../../../model/relation';
import { quote } from '../../../support/messages';
import { morphKeys } from '../belongs-to/resolve-morph';
import type { Declared, Resolver } from '../resolver';
import { has } from './kind';

type Options = Declared<'morphOne' | 'morphMany'>;

export function resolveMorphHas(resolver: Resolver, options: Options): Link[] {
  const target = resolver.target(options.target);
  const inferred = fromInverse(resolver, options, target);
  const { foreignKey = inferred.foreignKey, typeKey = inferred.typeKey, type = inferred.type } = options;
  if (foreignKey === undefined || typeKey === undefined || type === undefined) {
    resolver.refuse(
      `set \`inverse\` to a MorphTo relation of ${target.name} that lists ${resolver.owner.name}, or give \`foreignKey\`, \`typeKey\` and \`type\`.`,
    );
  }
  const ownerColumns = resolver.referenced(resolver.owner, 'localKey', options.localKey);
  const targetColumns = resolver.columns(target, 'foreignKey', foreignKey);
  resolver.checkPairs(targetColumns, ownerColumns, true);
  const [typeColumn] = resolver.columns(target, 'typeKey', typeKey);
  resolver.checkFits(typeColumn, type);
  const fixed = [[typeColumn, type] as const];
  return [
    resolver.link({
      kind: has,
      holder: 'target',
      many: options.kind === 'morphMany',
      target,
      ownerColumns,
      targetColumns,
      fixed,
    }),
  ];
}

/** The keys of the target's MorphTo relation: the one named, or the only one that lists the owner. */
function fromInverse(
  resolver: Resolver,
  { inverse, type: wanted }: Options,
  target: Model,
): Partial<Options> {
  const candidates = Object.values(target.definition.relations).flatMap((relation) => {
    if (relation.kind !== 'morphTo' || (inverse !== undefined && relation.name !== inverse)) return [];
    const { owner } = resolver;
    const listed = Object.entries(relation.targets).map(([type, thunk]) => ({
      type,
      model: resolver.target(thunk),
    }));
    const own = listed.filter(({ model }) => owner.lineage.includes(model));
    const below = listed.find(({ model }) => model !== owner && model.lineage.includes(owner));
    if (own.length > 0 && below && wanted === undefined) {
      resolver.refuse(
        `${target.name}.${relation.name} lists ${below.model.name} apart from ${owner.name}, so this relation would miss its rows. List only ${owner.name} there, which covers its subclasses.`,
      );
    }
    return own.map(({ type }) => ({ ...morphKeys(target, relation), type }));
  });
  if (inverse !== undefined && candidates.length === 0) {
    resolver.refuse(
      `${quote(inverse)} is not a MorphTo relation of ${target.name} that lists ${resolver.owner.name}.`,
    );
  }
  const fitting = candidates.length > 1 ? candidates.filter(({ type }) => type === wanted) : candidates;
  if (inverse !== undefined && fitting.length === 0) {
    const types = candidates.map(({ type }) => quote(type)).join(' or ');
    resolver.refuse(
      `${target.name}.${inverse} lists ${resolver.owner.name} more than once. Set \`type\` to ${types}.`,
    );
  }
  return fitting.length === 1 ? fitting[0] : {};
}

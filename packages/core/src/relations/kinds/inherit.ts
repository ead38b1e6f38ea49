import { type Branch, inheritedBranches } from '../../model/relation';
import type { Resolver } from './resolver';

/** Gathers what the subclasses declare, so it must be resolved after them. */
export function resolveInherit(resolver: Resolver): Branch[] {
  const { owner, definition } = resolver;
  if (!owner.discriminator) resolver.refuse('an Inherit relation needs a mapper with a `discriminator`.');
  if (definition.constraints || definition.wrapAs || definition.saveStrategy) {
    resolver.refuse(
      '`constraints`, `wrapAs` and `saveStrategy` belong on the relation that each subclass declares.',
    );
  }
  return owner.family.flatMap((member) => {
    const relation = member.relations.get(definition.name);
    if (relation?.owner !== member || relation.definition.kind === 'inherit') return [];
    return inheritedBranches(relation);
  });
}

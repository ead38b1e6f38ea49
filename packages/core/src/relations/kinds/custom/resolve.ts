import { type CustomBranch, nextBranchId } from '../../../model/relation';
import type { Declared, Resolver } from '../resolver';
import { countOf, custom } from './kind';

export function resolveCustom(
  resolver: Resolver,
  options: Declared<'customOne' | 'customMany'>,
): CustomBranch[] {
  const { owner, definition } = resolver;
  if (options.constraints)
    resolver.refuse('a custom relation writes its own SQL. Put its `constraints` in `load`.');
  const target = options.entity && resolver.target(options.entity);
  const many = options.kind === 'customMany';
  return [
    {
      id: nextBranchId(),
      kind: custom,
      holder: 'custom',
      owner,
      definition,
      count: countOf(owner, definition),
      target,
      many,
      when: [],
    },
  ];
}

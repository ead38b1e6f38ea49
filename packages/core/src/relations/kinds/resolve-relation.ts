import type { RelationDefinition } from '../../definition/mapper-definition';
import type { Model } from '../../model/model';
import type { Branch, Relation } from '../../model/relation';
import { resolveBelongsToMany } from './belongs-to-many/resolve';
import { resolveBelongsTo } from './belongs-to/resolve';
import { resolveMorphTo } from './belongs-to/resolve-morph';
import { resolveCustom } from './custom/resolve';
import { resolveHas } from './has/resolve';
import { resolveMorphHas } from './has/resolve-morph';
import { resolveInherit } from './inherit';
import { type Declared, type ModelSource, Resolver } from './resolver';

type Kinds = {
  readonly [Kind in RelationDefinition['kind']]: (resolver: Resolver, options: Declared<Kind>) => Branch[];
};

const KINDS: Kinds = {
  hasOne: resolveHas,
  hasMany: resolveHas,
  belongsTo: resolveBelongsTo,
  belongsToMany: resolveBelongsToMany,
  morphTo: resolveMorphTo,
  morphOne: resolveMorphHas,
  morphMany: resolveMorphHas,
  customOne: resolveCustom,
  customMany: resolveCustom,
  inherit: resolveInherit,
};

export function resolveRelation(owner: Model, definition: RelationDefinition, models: ModelSource): Relation {
  const resolve = KINDS[definition.kind] as (resolver: Resolver, options: RelationDefinition) => Branch[];
  const branches = resolve(new Resolver(owner, definition, models), definition);
  return { name: definition.name, owner, definition, branches };
}

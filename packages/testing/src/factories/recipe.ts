import type { LocaleDefinition } from '@faker-js/faker';
import type { Class } from '@holloway/core';
import type { Properties } from '@holloway/core/internal';
import type { FactoryHook, FactoryState } from './types';

/** A recipe serves every entity; the overloads of `defineFactory` are what type it for users. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Erased = any;

/** One step towards an entity's values. */
export type Layer =
  | { readonly kind: 'state'; readonly state: FactoryState<Erased> }
  /** The keys that point at an owner; `undefined` while that has none. */
  | { readonly kind: 'keys'; readonly keys: Properties }
  | { readonly kind: 'for'; readonly relation: string; readonly parent: unknown }
  | {
      readonly kind: 'has';
      readonly relation: string;
      readonly factory: unknown;
      readonly count: number;
      readonly pivot: Properties | undefined;
    };

/** All that a factory knows. */
export interface Recipe {
  readonly entity: Class;
  readonly seed: number;
  readonly locale: LocaleDefinition | LocaleDefinition[] | undefined;
  readonly layers: readonly Layer[];
  readonly afterMaking: readonly FactoryHook<Erased>[];
  readonly afterCreating: readonly FactoryHook<Erased>[];
}

export const recipes = new WeakMap<object, Recipe>();

export function recipeOf(value: unknown): Recipe | undefined {
  return recipes.get(value as object);
}

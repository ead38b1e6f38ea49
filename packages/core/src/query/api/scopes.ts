import type { Query, QueryOf } from './query';

/** The mapper class's methods, seen through a mapped type so that `this` inside that class resolves too. */
export type Hosted<Mapper> = {
  // The mapped type is only there to infer from: a class with a private member would not be assignable to it.
  readonly '~mapper': object | ScopesAndFilters<Mapper>;
};
type ScopesAndFilters<Mapper> = {
  // Comparing its other methods would need their return types, which may be being inferred from this very call.
  [Name in keyof Mapper]: Name extends 'scope'
    ? unknown
    : Name extends `${'scope' | 'filter'}${string}`
      ? Mapper[Name]
      : unknown;
};
export type MethodsNamed<Mapper, Prefix extends string> = keyof Mapper extends infer Name
  ? Name extends `${Prefix}${infer Rest}`
    ? Rest extends ''
      ? never
      : Uncapitalize<Rest>
    : never
  : never;
export type MethodOf<
  Mapper,
  Prefix extends string,
  Name extends string,
> = Mapper[`${Prefix}${Capitalize<Name>}` & keyof Mapper];
export type ArgumentsOf<Method> = Method extends (query: never, ...args: infer Args) => unknown
  ? Args
  : never;
export type ScopeName<Mapper> = [MethodsNamed<Mapper, 'scope'>] extends [never]
  ? string
  : MethodsNamed<Mapper, 'scope'>;
export type ScopeArguments<Mapper, Name extends string> = [MethodsNamed<Mapper, 'scope'>] extends [never]
  ? unknown[]
  : ArgumentsOf<MethodOf<Mapper, 'scope', Name>>;
export type ScopeResult<Mapper, Name extends string> = [MethodsNamed<Mapper, 'scope'>] extends [never]
  ? QueryOf<unknown>
  : MethodOf<Mapper, 'scope', Name> extends (...args: never[]) => infer Result
    ? Result
    : never;
export type Continued<Entity, State, Shape, Mapper, Result> =
  Result extends QueryOf<infer Added> ? Query<Entity, State & Added, Shape, Mapper> : Result;

import type { MapperOptions } from '@holloway/core';

/** What a member's decorator was given. Nothing is checked until the class is compiled. */
export type Declaration =
  | { readonly role: 'field'; readonly type?: unknown; readonly options: unknown }
  | { readonly role: 'embedded'; readonly classes: unknown; readonly options: unknown }
  | { readonly role: 'relation'; readonly relation: object; readonly options: unknown };

/** How a standard decorator reaches a `#private` member. */
export interface PrivateAccess {
  get?(entity: object): unknown;
  set?(entity: object, value: unknown): void;
}

/** A decorated member, the same from either kind of decorator. */
export interface MemberRecord {
  readonly declaration: Declaration;
  readonly name: string | symbol;
  readonly isStatic: boolean;
  readonly isMethod: boolean;
  readonly privateAccess?: PrivateAccess;
  /** The constructor that `emitDecoratorMetadata` gave for the member's type. */
  readonly designType?: unknown;
}

export interface MapperRecord {
  readonly options: MapperOptions;
}

import type { Class, EmbeddedOptions } from '@holloway/core';
import { type MemberDecorator, memberDecorator } from '../metadata/member-decorator';

/**
 * Stores an object in its owner's table, a column for each `@Field` of its class.
 *
 * @example
 * ```ts
 * @Embedded(() => Address, { prefix: 'ship_', nullable: true }) shipping!: Address | null;
 * ```
 */
export function Embedded(embedded: () => Class, options?: EmbeddedOptions): MemberDecorator;
/**
 * Stores an object of one of several classes. The `discriminator` field holds the class's name in the map.
 *
 * @example
 * ```ts
 * @Embedded({ card: () => Card, transfer: () => Transfer }, { discriminator: 'kind' })
 * payment!: Card | Transfer;
 * ```
 */
export function Embedded(
  classes: Readonly<Record<string, () => Class>>,
  options: EmbeddedOptions & { readonly discriminator: string },
): MemberDecorator;
export function Embedded(classes: unknown, options?: EmbeddedOptions): MemberDecorator {
  return memberDecorator({ role: 'embedded', classes, options });
}

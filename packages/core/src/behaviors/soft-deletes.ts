import type { Behavior } from './behavior';

export interface SoftDeleteOptions {
  /** By default `deletedAt`. */
  readonly field?: string;
  /** The field's type, if the class does not declare it; `dateTimeTz` unless set. */
  readonly type?: 'dateTimeTz' | 'dateTime' | 'unixTime';
}

export function softDeletes({ field = 'deletedAt', type = 'dateTimeTz' }: SoftDeleteOptions = {}): Behavior {
  return { fields: { [field]: { type, nullable: true } }, deletedAtField: field };
}

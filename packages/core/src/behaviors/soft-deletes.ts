import type { Behavior, FieldFinder } from './behavior';

export interface SoftDeleteOptions {
  /** By default `deletedAt`. */
  readonly field?: string;
  /** The field's type, if the class does not declare it; `dateTimeTz` unless set. */
  readonly type?: 'dateTimeTz' | 'dateTime' | 'unixTime';
}

export function softDeletes(find: FieldFinder, options: SoftDeleteOptions = {}): Behavior {
  const { field = find('deletedAt'), type = 'dateTimeTz' } = options;
  return { fields: { [field]: { type, nullable: true } }, deletedAtField: field };
}

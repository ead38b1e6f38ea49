import type { Behavior } from './behavior';

export function version(field: string): Behavior {
  return { fields: { [field]: { type: 'integer', default: 1 } }, versionField: field };
}

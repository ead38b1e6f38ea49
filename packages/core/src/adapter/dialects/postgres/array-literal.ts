import { quoteArrayItem } from '../../../support/array-text';

/** A flat list as the text of an array, several times faster than pg writes one. Any other value is left to pg. */
export function toArrayLiteral(value: unknown): unknown {
  if (!Array.isArray(value)) return value;
  const items: unknown[] = [];
  for (const item of value as unknown[]) {
    if (typeof item === 'number' || typeof item === 'bigint') items.push(item);
    else if (typeof item === 'string') items.push(quoteArrayItem(item));
    else if (item === null) items.push('NULL');
    else return value;
  }
  return `{${items.join()}}`;
}

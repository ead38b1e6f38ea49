import { needsEscape, quoteArrayItem } from '../../../support/array-text';

/** A flat list as the text of an array, several times faster than pg writes one. Any other value is left to pg. */
export function toArrayLiteral(value: unknown): unknown {
  if (!Array.isArray(value)) return value;
  const list = value as unknown[];
  if (list.every(isNumber)) return `{${list.join()}}`;
  if (list.every(isString) && !needsEscape(list.join(''))) return `{"${list.join('","')}"}`;
  const items: unknown[] = [];
  for (const item of list) {
    if (isNumber(item)) items.push(item);
    else if (isString(item)) items.push(quoteArrayItem(item));
    else if (item === null) items.push('NULL');
    else return value;
  }
  return `{${items.join()}}`;
}

function isNumber(item: unknown): boolean {
  return typeof item === 'number' || typeof item === 'bigint';
}

function isString(item: unknown): item is string {
  return typeof item === 'string';
}

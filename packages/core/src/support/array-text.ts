const NEEDS_ESCAPE = /["\\]/;

export function needsEscape(text: string): boolean {
  return NEEDS_ESCAPE.test(text);
}

/** An item as the text of a PostgreSQL array holds it. */
export function quoteArrayItem(item: string): string {
  return `"${needsEscape(item) ? item.replace(/["\\]/g, '\\$&') : item}"`;
}

const OTHER_DELIMITERS = new Map([
  ['box', ';'],
  ['geometry', ':'],
  ['geography', ':'],
]);

/** What PostgreSQL writes between the items of an array of a type, such as `box[]` or `gis.geometry(Point)`. */
export function arrayDelimiterOf(columnType = ''): string {
  const [qualified] = columnType.toLowerCase().replaceAll('"', '').split(/[([]/, 1);
  return OTHER_DELIMITERS.get(qualified.slice(qualified.lastIndexOf('.') + 1).trim()) ?? ',';
}

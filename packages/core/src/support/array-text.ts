const NEEDS_ESCAPE = /["\\]/;

/** An item as the text of a PostgreSQL array holds it. */
export function quoteArrayItem(item: string): string {
  return `"${NEEDS_ESCAPE.test(item) ? item.replace(/["\\]/g, '\\$&') : item}"`;
}

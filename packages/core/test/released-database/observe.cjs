// Turns what a release reads into JSON. The script that writes the fixtures and the test both use it.

/** Unlike `JSON.stringify`, it keeps each value's type. */
function typed(value) {
  if (typeof value === 'bigint') return `bigint ${value}`;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(typed);
  const { name } = value.constructor;
  if (name === 'Date') return `Date ${value.toISOString()}`;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return { class: name, ...Object.fromEntries(entries.map(([key, item]) => [key, typed(item)])) };
}

const keyOf = (entity) => entity.id ?? `${entity.row}${entity.place}`;

/** The keys of all the rows that follow a cursor. */
async function keysAfter(feed, cursor) {
  return (await feed.cursorPaginate(100, cursor)).data.map(keyOf);
}

module.exports = { typed, keysAfter };

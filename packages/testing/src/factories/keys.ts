import type { Column, Link, Properties } from '@holloway/core/internal';

/** What an entity holds to point at this parent. */
export function keysToParent(
  { ownerColumns, targetColumns, target, when, definition }: Link,
  parent: object,
): Properties {
  const keys = copyKeys(targetColumns, ownerColumns, (name) => target.mapper.getField(parent, name));
  // In a polymorphic relation the last filter is on the type.
  const type = definition.kind === 'morphTo' ? when.at(-1) : undefined;
  if (type) keys[type.column.name] = type.values[0];
  return keys;
}

/** What a child holds to point at the owner whose fields `read` gives. */
export function keysToOwner(
  { ownerColumns, targetColumns, fixed }: Link,
  read: (name: string) => unknown,
): Properties {
  const keys = copyKeys(ownerColumns, targetColumns, read);
  for (const [column, value] of fixed) keys[column.name] = value;
  return keys;
}

function copyKeys(
  from: readonly Column[],
  to: readonly Column[],
  read: (name: string) => unknown,
): Properties {
  return Object.fromEntries(
    to.map((column, index) => [column.name, convert(read(from[index].name), from[index], column)]),
  );
}

/** The two sides may differ in type, as a polymorphic text key does from the integers that it points at. */
function convert(value: unknown, from: Column, to: Column): unknown {
  if (value === undefined || value === null) return value;
  if (from.field.type === to.field.type && from.field.as === to.field.as) return value;
  return to.decode(to.operand(to.kind === 'text' ? String(value) : value));
}

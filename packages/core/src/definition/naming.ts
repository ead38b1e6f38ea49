import pluralize from 'pluralize';

/** How names in the database follow from names in code. Give only the parts that differ from the default. */
export interface NamingStrategy {
  /** `BlogPost` gives `blog_posts`. */
  table?(className: string): string;
  /** `authorId` gives `author_id`. */
  column?(property: string): string;
  /** `users` and `roles` give `roles_users`. */
  pivotTable?(table: string, otherTable: string): string;
}

export function snakeCase(name: string): string {
  return name
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1_$2')
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1_$2')
    .toLowerCase();
}

function camelCase(name: string): string {
  return snakeCase(name).replace(/[_\s-]+(.)/gu, (_, letter: string) => letter.toUpperCase());
}

export const defaultNaming: Required<NamingStrategy> = Object.freeze({
  table: (className: string): string => snakeCase(className).replace(/[^_]+$/, (word) => pluralize(word)),
  column: snakeCase,
  pivotTable: (table: string, otherTable: string): string => [table, otherTable].sort().join('_'),
});

/** Each part from the mapper's strategy, else the registry's, else the default. */
export function completeNaming(
  own: NamingStrategy = {},
  shared: NamingStrategy = {},
): Required<NamingStrategy> {
  const part = <Name extends keyof NamingStrategy>(name: Name): Required<NamingStrategy>[Name] => {
    const strategy = [own, shared].find((candidate) => candidate[name]);
    // A strategy may be an instance, whose methods need their `this`.
    if (strategy && !Object.hasOwn(strategy, name)) return strategy[name]?.bind(strategy) as never;
    return (strategy ?? defaultNaming)[name] as never;
  };
  return Object.freeze({ table: part('table'), column: part('column'), pivotTable: part('pivotTable') });
}

/** The property that points at `key` of a table by convention: `blog_posts` and `id` give `blogPostId`. */
export function foreignKeyFor(table: string, key: string): string {
  const singular = snakeCase(table).replace(/[^_]+$/, (word) => pluralize.singular(word));
  return keyProperty(camelCase(singular), key);
}

/** The same after a class's name: `Cookie` and `id` give `cookieId`. */
export function foreignKeyForClass(className: string, key: string): string {
  return keyProperty(camelCase(className), key);
}

/** Whether the table has the default name of a class whose own name is singular, as `Canvas` is and `Users` is not. */
export function isPluralOf(className: string, table: string): boolean {
  const word = snakeCase(className);
  return (
    snakeCase(table) === defaultNaming.table(className) && (snakeCase(table) !== word || /[aiu]s$/.test(word))
  );
}

/** The field with a conventional name such as `createdAt`, or else the one whose column has that name. */
export function fieldByConvention(
  fields: Readonly<Record<string, { readonly name: string; readonly column: string }>>,
  naming: Required<NamingStrategy>,
  property: string,
): string | undefined {
  if (Object.hasOwn(fields, property)) return property;
  const own = Object.values(fields).filter(({ name }) => !name.includes('.'));
  return own.find(({ column }) => column.toLowerCase() === String(naming.column(property)).toLowerCase())
    ?.name;
}

/** `author` and `id` give `authorId`. */
export function keyProperty(owner: string, key: string): string {
  const suffix = camelCase(key.replaceAll('.', '_'));
  return `${owner}${suffix[0].toUpperCase()}${suffix.slice(1)}`;
}

import type { Fact } from './catalog';

const tableOf = (object: string, tables: string[]) =>
  tables
    .filter((table) => /^(?:$|[.( ])/.test(object.slice(table.length)) && object.startsWith(table))
    .at(-1);

/** What the warnings name, by the heading of each. */
export function namedBy(warnings: string) {
  const lines = [...warnings.matchAll(/^warning: ((?:`.*?`|[^:`\n])*): (.*)\.$/gm)];
  const itemsOf = (list: string) =>
    list.split('; ').map((item) => item.replace(/ \(.*/, '').replaceAll('"', ''));
  return (heading = /./) => lines.flatMap(([, text, list]) => (heading.test(text) ? itemsOf(list) : []));
}

/** The facts that only one of two databases has, and whose object no warning names. */
export function unnamedDifferences(original: Fact[], rebuilt: Fact[], warnings: string): string[] {
  const named = namedBy(warnings);
  const tablesIn = (facts: Fact[]) =>
    facts.flatMap(({ kind, object }) => (kind === 'table' ? object : [])).sort();
  const [tables, rebuiltTables] = [tablesIn(original), tablesIn(rebuilt)];
  const isNamed = ({ object, kind, definition }: Fact) => {
    const table = tableOf(object, tables) ?? '';
    if (named().includes(object) && kind !== 'expression') return true;
    if (!rebuiltTables.includes(table)) return named().includes(table);
    if (named(/pivot/).includes(table)) return ['index', 'primary key', 'table'].includes(kind);
    // An index that a sync adds, or that it turns into the key, is named by its columns.
    const key =
      table +
      /\(.*?\)/
        .exec(definition)?.[0]
        .replace(/"| NULLS FIRST/g, '')
        .replace(/, ?/g, ', ');
    return kind === 'index' && named(/no index|serve as the key/).includes(key);
  };
  const text = ({ object, kind, definition }: Fact) => `${kind} ${object}: ${definition}`;
  const onlyIn = (facts: Fact[], others: Fact[], sign: string) =>
    facts
      .filter((fact) => !others.map(text).includes(text(fact)) && !isNamed(fact))
      .map((fact) => sign + text(fact));
  return [...onlyIn(original, rebuilt, '- '), ...onlyIn(rebuilt, original, '+ ')];
}

import { quote, suggest } from '@holloway/core/internal';
import type { Flags } from './command-line/commands';
import { CommandError, UsageError } from './errors';
import { note } from './output';

interface Pattern {
  readonly option: 'include' | 'exclude';
  readonly text: string;
  readonly expression: RegExp;
}

/** The items of an option's value, which has commas between them. */
export function listOption(option: string, value: string | undefined): string[] {
  const items = value?.split(',').map((item) => item.trim()) ?? [];
  if (items.includes('')) throw new UsageError(`--${option} has an empty item. Write it as in: a,b`);
  return [...new Set(items)];
}

/** Chooses tables by --include and --exclude. */
export class TableFilter {
  readonly #patterns: readonly Pattern[];
  readonly #matched = new Set<Pattern>();
  readonly #seen = new Set<string>();

  constructor(flags: Flags) {
    this.#patterns = (['include', 'exclude'] as const).flatMap((option) =>
      listOption(option, flags[option]).map((text) => ({ option, text, expression: expressionFor(text) })),
    );
  }

  /** A pattern may match the table's own name, or its name after its schema. */
  allows({ schema, name }: { readonly schema?: string; readonly name: string }): boolean {
    const names = schema === undefined ? [name] : [name, `${schema}.${name}`];
    this.#seen.add(name);
    const hits = this.#patterns.filter(({ expression }) => names.some((one) => expression.test(one)));
    for (const pattern of hits) this.#matched.add(pattern);
    const includes = ({ option }: Pattern): boolean => option === 'include';
    return hits.every(includes) && (hits.length > 0 || !this.#patterns.some(includes));
  }

  /** Call it once every table has been offered. A table to exclude may well be absent from some databases. */
  reportUnmatched(): void {
    for (const { option, text } of this.#patterns.filter((pattern) => !this.#matched.has(pattern))) {
      const problem = `--${option} ${quote(text)} matches no table.`;
      if (option === 'include') throw new CommandError(`${problem} ${suggest(text, [...this.#seen])}`);
      note(`warning: ${problem}`);
    }
  }
}

function expressionFor(pattern: string): RegExp {
  const parts = pattern.split(/\*+/).map((part) => part.replace(/[\\^$.+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}$`, 's');
}

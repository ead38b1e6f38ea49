import { createHash } from 'node:crypto';

const LONGEST_NAME_BYTES = 63;

/** Databases keep these marks, which tell what a mapper made from what was made by hand. */
export const FOREIGN_KEY_SUFFIX = '_holloway_fk';
export const LIMIT_SUFFIX = '_holloway_limit';

export const HISTORY_TABLE = 'holloway_migrations';

const RUNS_SUFFIX = '_holloway_runs';

/** The table beside a history table that holds its start marks and checksums. */
export function runsTableOf(history: string): string {
  return history === HISTORY_TABLE ? `${history}_runs` : fitName(history, RUNS_SUFFIX);
}

/** Whether the name alone tells that migrations keep their records in the table. */
export function isMigrationTable(name: string): boolean {
  return name === HISTORY_TABLE || name === runsTableOf(HISTORY_TABLE) || name.endsWith(RUNS_SUFFIX);
}

export function fitName(stem: string, suffix: string): string {
  if (Buffer.byteLength(stem + suffix) <= LONGEST_NAME_BYTES) return stem + suffix;
  const ending = `_${createHash('sha256').update(stem).digest('hex').slice(0, 8)}${suffix}`;
  const characters = [...stem];
  while (Buffer.byteLength(characters.join('') + ending) > LONGEST_NAME_BYTES) characters.pop();
  return characters.join('') + ending;
}

/** Hands out names for indexes and foreign keys, which share one namespace with tables. */
export class Names {
  readonly #taken: Set<string>;

  constructor(taken: readonly string[]) {
    this.#taken = new Set(taken.map((name) => name.toLowerCase()));
  }

  release(name: string): void {
    this.#taken.delete(name.toLowerCase());
  }

  take(parts: readonly string[], suffix: string): string {
    for (let count = 1; ; count++) {
      const name = fitName([...parts, ...(count > 1 ? [count] : [])].join('_'), suffix);
      if (this.#taken.has(name.toLowerCase())) continue;
      this.#taken.add(name.toLowerCase());
      return name;
    }
  }
}

import fc from 'fast-check';
import { EDITS } from './operations/edits';
import type { Operation } from './operations/operation';
import { READS } from './operations/reads';
import { RELATION_WRITES } from './operations/relation-writes';
import { WRITES } from './operations/writes';
import { VARIANTS } from './schema';

export const OPERATIONS: Record<string, Operation> = { ...READS, ...EDITS, ...WRITES, ...RELATION_WRITES };

/** Only an outermost transaction is retried: its first attempt ends in a conflict, and its second commits. */
export const FATES = ['commits', 'rolls back', 'is retried'] as const;

/** An operation turns its `rolls` into choices among whatever exists by then, so every list of steps is a history. */
export type Step =
  | { readonly operation: string; readonly rolls: readonly number[] }
  | { readonly fate: (typeof FATES)[number]; readonly steps: readonly Step[] };

export interface History {
  readonly variant: number;
  readonly identityMap: boolean;
  readonly steps: readonly Step[];
}

const rolls = fc.array(fc.nat(5039), { minLength: 16, maxLength: 16 });
const operation = fc.record({
  operation: fc.constantFrom(
    ...Object.entries(OPERATIONS).flatMap(([name, { weight }]) => Array<string>(weight).fill(name)),
  ),
  rolls,
});

function stepAt(depth: number): fc.Arbitrary<Step> {
  if (depth === 3) return operation;
  const transaction = fc.record({
    fate: fc.constantFrom(...FATES),
    steps: fc.array(stepAt(depth + 1), { minLength: 1, maxLength: 5 }),
  });
  return fc.oneof({ weight: 7, arbitrary: operation }, { weight: 1, arbitrary: transaction });
}

/** Each begins with a read, as most operations need an entity. */
const history: fc.Arbitrary<History> = fc.record({
  variant: fc.nat(VARIANTS.length - 1),
  identityMap: fc.boolean(),
  steps: fc
    .tuple(
      fc.record({ operation: fc.constant('find'), rolls }),
      fc.array(stepAt(0), { minLength: 3, maxLength: 12 }),
    )
    .map(([first, rest]) => [first, ...rest]),
});

export function randomHistories(seed: number, count: number): History[] {
  return fc.sample(history, { seed, numRuns: count, unbiased: true });
}

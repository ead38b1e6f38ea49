import { Unspecified } from './model/world';

/** Turns a step's random numbers into choices. Zero is always the simplest choice, so shrinking leads there. */
export class Dice {
  #next = 0;

  constructor(private readonly rolls: readonly number[]) {}

  below(limit: number): number {
    return this.rolls[this.#next++ % this.rolls.length] % limit;
  }

  oneIn(odds: number): boolean {
    return this.below(odds) === odds - 1;
  }

  pick<Item>(items: readonly Item[]): Item {
    if (items.length === 0) throw new Unspecified('nothing to pick');
    return items[this.below(items.length)];
  }

  /** Up to `most` different items. */
  some<Item>(items: readonly Item[], most: number): Item[] {
    const count = items.length === 0 ? 0 : this.below(most + 1);
    return [...new Set(Array.from({ length: count }, () => this.pick(items)))];
  }
}

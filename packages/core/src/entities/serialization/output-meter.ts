import { InvalidValueError } from '../../errors';

// Sizes are estimates, in characters of JSON. An object counts for more than its braces, as it does in memory.
const MEGABYTE = 1_000_000;
const OBJECT_SIZE = 16;
const SCALAR_SIZE = 4;
const UNWATCHED_SIZE = 5 * MEGABYTE;
const LARGEST_REPETITIVE_SIZE = 50 * MEGABYTE;
const MOST_REPEATS = 20;

/**
 * A shared object is written out on every path to it, so a few thousand rows can have more paths than memory
 * holds. This stops such output early. Output that is merely large passes.
 */
export class OutputMeter {
  readonly #seen = new Set<object>();
  #size = 0;
  #sizeOfFirstCopies = 0;
  #repeating = false;

  /** Returns what `leave` takes. */
  enter(object: object): boolean {
    const wasRepeating = this.#repeating;
    if (!wasRepeating && this.#size > UNWATCHED_SIZE) {
      this.#repeating = this.#seen.has(object);
      this.#seen.add(object);
    }
    this.#add(OBJECT_SIZE);
    return wasRepeating;
  }

  leave(wasRepeating: boolean): void {
    this.#repeating = wasRepeating;
  }

  count<Scalar>(scalar: Scalar): Scalar {
    this.#add(typeof scalar === 'string' ? scalar.length + SCALAR_SIZE : SCALAR_SIZE);
    return scalar;
  }

  #add(size: number): void {
    this.#size += size;
    if (!this.#repeating && this.#size > UNWATCHED_SIZE) this.#sizeOfFirstCopies += size;
    if (this.#size <= LARGEST_REPETITIVE_SIZE || this.#size <= MOST_REPEATS * this.#sizeOfFirstCopies) return;
    throw new InvalidValueError(
      `The value to serialize gives over ${LARGEST_REPETITIVE_SIZE / MEGABYTE} MB of JSON, and repeats its objects over ${MOST_REPEATS} times each. Load relations in one direction only, or outside the identity map.`,
    );
  }
}

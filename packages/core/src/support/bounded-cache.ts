/** A map that forgets its oldest entry when full. A hit does no bookkeeping, which keeps it cheap. */
export class BoundedCache<Key, Value> {
  readonly #entries = new Map<Key, Value>();

  constructor(private readonly capacity: number) {}

  get(key: Key): Value | undefined {
    return this.#entries.get(key);
  }

  set(key: Key, value: Value): Value {
    if (this.#entries.size >= this.capacity) this.#entries.delete(this.#entries.keys().next().value as Key);
    this.#entries.set(key, value);
    return value;
  }
}

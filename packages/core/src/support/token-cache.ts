import { BoundedCache } from './bounded-cache';

export type Token = string | number;

/** A bounded map whose keys are lists of tokens. Joining those into a string would cost more than the rest of a look-up. */
export class TokenCache<Value> {
  readonly #byHash: BoundedCache<number, { readonly key: readonly Token[]; readonly value: Value }>;

  constructor(capacity: number) {
    this.#byHash = new BoundedCache(capacity);
  }

  get(key: readonly Token[]): Value | undefined {
    const entry = this.#byHash.get(hashOf(key));
    if (entry?.key.length !== key.length) return undefined;
    for (let index = 0; index < key.length; index++) if (entry.key[index] !== key[index]) return undefined;
    return entry.value;
  }

  /** A key with the hash of another takes its place. */
  set(key: readonly Token[], value: Value): void {
    this.#byHash.set(hashOf(key), { key, value });
  }
}

const FNV_PRIME = 16_777_619;

/** FNV-1a, cut to the size of V8's small integers. */
function hashOf(key: readonly Token[]): number {
  let hash = key.length;
  for (const token of key) {
    if (typeof token === 'number') hash = Math.imul(hash ^ token, FNV_PRIME);
    else for (let at = 0; at < token.length; at++) hash = Math.imul(hash ^ token.charCodeAt(at), FNV_PRIME);
  }
  return hash & 0x3fff_ffff;
}

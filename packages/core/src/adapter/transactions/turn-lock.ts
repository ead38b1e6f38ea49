/** A first-come lock whose waiters give up when told that nothing is moving. */
export class TurnLock {
  readonly #waiters: { resolve(): void; reject(error: Error): void }[] = [];
  #held = false;
  #watch: NodeJS.Timeout | undefined;

  /** `stalled` is asked every `patienceMs` while anyone waits, and returns the error to fail them with. */
  constructor(
    private readonly patienceMs: number,
    private readonly stalled: () => Error | undefined,
  ) {}

  tryAcquire(): boolean {
    if (this.#held) return false;
    return (this.#held = true);
  }

  acquire(): Promise<void> | undefined {
    if (this.tryAcquire()) return undefined;
    this.#watch ??= setInterval(() => {
      const error = this.stalled();
      if (!error) return;
      for (const waiter of this.#waiters.splice(0)) waiter.reject(error);
      this.#stopWatching();
    }, this.patienceMs);
    return new Promise((resolve, reject) => this.#waiters.push({ resolve, reject }));
  }

  release(): void {
    const next = this.#waiters.shift();
    if (this.#waiters.length === 0) this.#stopWatching();
    if (next) next.resolve();
    else this.#held = false;
  }

  #stopWatching(): void {
    clearInterval(this.#watch);
    this.#watch = undefined;
  }
}

// Jest runs this before each test file. Node keeps every AsyncLocalStorage that was ever used. In Jest each file
// makes its own, which would keep that file's whole sandbox in memory and, before Node 24, slow every later promise.
import { AsyncLocalStorage } from 'node:async_hooks';

// The class is Node's own, so it is the same for all the files that one process runs.
const IN_USE = Symbol.for('holloway.test.storagesInUse');
const shared = AsyncLocalStorage.prototype as AsyncLocalStorage<unknown> & {
  [IN_USE]?: Set<AsyncLocalStorage<unknown>>;
};

if (!shared[IN_USE]) {
  const inUse = (shared[IN_USE] = new Set());
  for (const method of ['run', 'enterWith'] as const) {
    shared[method] = new Proxy(shared[method], {
      apply(original, storage, args) {
        inUse.add(storage);
        return Reflect.apply(original, storage, args);
      },
    }) as never;
  }
}
for (const storage of shared[IN_USE]) storage.disable();
shared[IN_USE].clear();

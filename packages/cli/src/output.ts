import { oneLine } from './text';

const HEARTBEAT_MS = 5000;

/** A result. Only results go to standard output, so that it can be piped. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Progress, a warning or an error: one line on standard error. */
export function note(text: string): void {
  process.stderr.write(`${oneLine(text)}\n`);
}

/** Prints Holloway's process warnings like the command's own, each once. Node still prints all others. */
export function printWarnings(): void {
  const listeners = process.listeners('warning');
  const printed = new Set<string>();
  // There are none under --no-warnings.
  if (listeners.length === 0) return;
  process.removeAllListeners('warning').on('warning', (warning) => {
    if (warning.name !== 'HollowayWarning') for (const listener of listeners) listener(warning);
    else if (!printed.has(warning.message)) note(`warning: ${warning.message}`);
    printed.add(warning.message);
  });
}

/** Runs `work`, and says every few seconds what it is still busy with. */
export async function withProgress<Result>(
  activity: string,
  work: (setActivity: (activity: string) => void) => Promise<Result>,
): Promise<Result> {
  let current = activity;
  let startedAt = Date.now();
  const timer = setInterval(() => {
    const elapsed = Date.now() - startedAt;
    if (elapsed >= HEARTBEAT_MS / 2) note(`Still ${current} (${Math.round(elapsed / 1000)} s)`);
  }, HEARTBEAT_MS).unref();
  try {
    return await work((next) => {
      current = next;
      startedAt = Date.now();
    });
  } finally {
    clearInterval(timer);
  }
}

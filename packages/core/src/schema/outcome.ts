import { CommitUnknownError } from '../errors';

export function bullets(lines: readonly string[]): string {
  return lines.map((line) => `\n  - ${line}`).join('');
}

/** What a failure left behind. */
export function describeOutcome(applied: readonly string[], cause?: unknown): string {
  const doubt =
    cause instanceof CommitUnknownError ? '\nThe statement that was running may have been applied.' : '';
  if (applied.length === 0) return doubt.trim() || 'Nothing was changed.';
  return `These statements were applied, and could not be rolled back:${bullets(applied)}${doubt}`;
}

import { CommitUnknownError } from '../errors';

const CHANGES_NOTHING =
  /^(?:select|show|explain|describe|savepoint|release|rollback|set(?!\s+(?:@@)?(?:global|persist|password|default|statement)))\b/i;

/** Takes a statement without leading comments. What it sets on its session ends with that. */
export function changesDatabase(sql: string): boolean {
  return !CHANGES_NOTHING.test(sql);
}

export function bullets(lines: readonly string[]): string {
  return lines.map((line) => `\n  - ${line}`).join('');
}

/** What a failure left behind. */
export function describeOutcome(sent: readonly string[], cause?: unknown): string {
  const applied = sent.filter(changesDatabase);
  const doubt =
    cause instanceof CommitUnknownError ? '\nThe statement that was running may have been applied.' : '';
  if (applied.length === 0) return doubt.trim() || 'Nothing was changed.';
  return `These statements were applied, and could not be rolled back:${bullets(applied)}${doubt}`;
}

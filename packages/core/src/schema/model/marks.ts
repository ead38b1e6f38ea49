import { createHash } from 'node:crypto';

/** What a mapper made, as its mark in the database tells. */
export interface Marked {
  /** Made from a mapper, and so dropped once no mapper asks for it. */
  readonly owned: boolean;
  /** Of the declaration that it was made from. Servers reprint expressions, so their text cannot be compared. */
  readonly hash?: string;
}

const MARK = 'holloway';

/** The source of a pattern that matches any mark. */
export const ANY_MARK = `${MARK}(?::[0-9a-f]{16})?`;
const WHOLE_MARK = new RegExp(`^${ANY_MARK}$`);

/** Databases keep the result, so what goes in must never change. */
export function hashOf(declaration: string): string {
  return createHash('sha256').update(declaration).digest('hex').slice(0, 16);
}

/** The first release knows only the bare mark, and so takes an object with a hash for one made by hand. */
export function markOf({ hash }: Pick<Marked, 'hash'>): string {
  return hash === undefined ? MARK : `${MARK}:${hash}`;
}

export function readMark(text: string | null | undefined): Marked {
  const owned = WHOLE_MARK.test(text ?? '');
  return { owned, hash: owned ? text?.split(':')[1] : undefined };
}

const MARK_AT_END = new RegExp(`^(?:(.*) )?(${MARK}:[0-9a-f]{16})$`, 's');

/** A generated column's mark follows its comment. */
export function markedComment(comment: string | undefined, marked: Marked | undefined): string | undefined {
  return marked?.owned ? [comment, markOf(marked)].filter(Boolean).join(' ') : comment;
}

export function readMarkedComment(text: string | null): { comment?: string; mark: Marked } {
  const match = MARK_AT_END.exec(text ?? '');
  return { comment: (match ? match[1] : text) || undefined, mark: readMark(match?.[2]) };
}

import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { warn } from '../../../support/warn';
import { malformedUrl } from '../../config/url-parameters';

export const IN_MEMORY = ':memory:';

/** Slips that would create a file with a name that nobody meant. */
const SLIPS: readonly (readonly [RegExp, string])[] = [
  [/^(?:\/|file:)?(?::+memory:*|memory:+)$/i, 'misspells sqlite::memory:, and would create a file'],
  [/^["'`]|["'`]$/, 'has quotes in its path. Remove them'],
  [/\s#/, 'has a comment after its path. Remove it'],
];

/** `sqlite:app.db`, `sqlite://app.db`, `sqlite:///var/app.db`, `file:./app.db` and `sqlite::memory:`. */
export function pathOf(url: string): string {
  const written = url.replace(/^[a-z3]+:(?:\/\/)?/i, '');
  const path = /^file:/i.test(url) ? fileUrlPath(url, written) : written;
  if (path.trim() === '' || url.includes('?') || path.includes('\0')) {
    throw malformedUrl(
      'must be sqlite:<path> or sqlite::memory:, with any options given as `driverOptions`.',
    );
  }
  if (path.trim() === IN_MEMORY || path === `/${IN_MEMORY}`) return IN_MEMORY;
  const slip = SLIPS.find(([pattern]) => pattern.test(written.trim()));
  if (slip && !existsSync(path)) throw malformedUrl(`${slip[1]}.`);
  return path;
}

/** A `file:` URL is percent-encoded. The first release decoded only ASCII after `file:///`, and its files still open. */
function fileUrlPath(url: string, written: string): string {
  const decoded = decodedPath(url, written);
  const alwaysDecoded = /^file:\/\/\//i.test(url) && !/%[89a-f]/i.test(url);
  if (decoded === written || alwaysDecoded || !existsSync(written)) return decoded;
  if (existsSync(decoded)) {
    warn(
      'HOLLOWAY_AMBIGUOUS_FILE',
      `The database URL names ${decoded}, but ${written} exists too, and is used. Rename or remove the one that you do not want.`,
    );
  }
  return written;
}

function decodedPath(url: string, written: string): string {
  if (/%2f/i.test(url)) return written;
  try {
    return /^file:\/\/(?:localhost)?\//i.test(url) ? fileURLToPath(url) : decodeURIComponent(written);
  } catch {
    // A percent sign that starts no escape is part of the name.
    return written;
  }
}

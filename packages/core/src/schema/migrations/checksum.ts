import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';

/** The file's extension and a hash of its text. Git and editors change line endings and the BOM, so those do not count. */
export async function checksumOf(file: string): Promise<string | undefined> {
  // A custom `load` may take what is no readable file.
  const text = await readFile(file, 'utf8').catch(() => undefined);
  if (text === undefined) return undefined;
  const plain = text.replace(/^\uFEFF/, '').replaceAll('\r\n', '\n');
  return `${extname(file).slice(1)}:${createHash('sha256').update(plain).digest('hex')}`;
}

/** A source file cannot be compared with its compiled form. */
export function wasEdited(recorded: string, current: string | undefined): boolean {
  return current !== undefined && current !== recorded && current.split(':')[0] === recorded.split(':')[0];
}

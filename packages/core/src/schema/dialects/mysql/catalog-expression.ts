import { isUtf8 } from 'node:buffer';
import { readString } from './syntax';

const MARKED_STRING = /`[^`]*`|\b_([a-z0-9]+)('(?:[^'\\]|\\.)*')/gs;

/**
 * The SQL of a default, a check or a generated column, from the information_schema of Oracle's MySQL. That
 * escapes it once more, and reports each of its bytes as one Latin-1 character.
 */
export function readCatalogExpression(reported: string): string {
  const unescaped = reported.replace(/\\(.)/gs, '$1');
  if (/[\u0100-\uffff]/.test(unescaped)) return unescaped;
  const bytes = Buffer.from(unescaped.replace(MARKED_STRING, inUtf8), 'latin1');
  return isUtf8(bytes) ? bytes.toString() : unescaped;
}

/** A string is kept in the encoding of the client that wrote it. */
function inUtf8(token: string, encoding: string | undefined, literal: string): string {
  if (encoding === undefined || encoding.startsWith('utf8') || !/[\x80-\xff]/.test(literal)) return token;
  // MySQL's latin1 differs from Latin-1 only in this range.
  if (encoding === 'latin1' && !/[\x80-\x9f]/.test(literal))
    return `_utf8mb4${Buffer.from(literal).toString('latin1')}`;
  return `_${encoding} 0x${Buffer.from(readString(literal), 'latin1').toString('hex')}`;
}

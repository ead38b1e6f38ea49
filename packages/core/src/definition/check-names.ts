import { DefinitionError } from '../errors';
import { quote } from '../support/messages';
import { isReservedName } from '../support/objects';

// PostgreSQL cuts longer names without a word, which could merge two of them.
const LONGEST_NAME_BYTES = 63;

export function checkPropertyName(owner: string, name: string): void {
  if (name === '' || name.includes('.') || isReservedName(name)) {
    throw new DefinitionError(
      `${owner} cannot map a property called ${quote(name)}. Rename it, and name its column with \`column\`.`,
    );
  }
}

export function checkDatabaseName(subject: string, option: string, name: unknown): string {
  if (typeof name === 'string' && name !== '' && !name.includes('\0')) {
    if (Buffer.byteLength(name) <= LONGEST_NAME_BYTES) return name;
  }
  throw new DefinitionError(
    `${subject}: ${quote(name)} cannot be a name in the database. Set \`${option}\` to text of 1 to ${LONGEST_NAME_BYTES} bytes.`,
  );
}

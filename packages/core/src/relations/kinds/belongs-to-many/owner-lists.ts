import type { Row } from '../../../adapter/session';
import type { Groups } from '../../load-link';

const COMMA = 44;
const ZERO = 48;
/** Up to this many digits, a number is exact. */
const SAFE_DIGITS = 15;

/** The targets' rows of a many-to-many, and the owners of each. */
export class OwnerLists {
  readonly rows: Row[] = [];
  /** The owners' positions, for one row after another. */
  readonly #owners: number[] = [];
  readonly #ends: number[] = [];

  /**
   * Takes rows that hold a list of integers at `place`, and then its length. False if a list is incomplete or
   * names a stranger: MySQL cuts a long one without an error.
   */
  add(rows: readonly Row[], place: number, positionOf: (listed: number | string) => number): boolean {
    const owners = this.#owners;
    for (const row of rows) {
      const text = row[place] as string;
      const before = owners.length;
      // Reading digits in place is several times faster than splitting the text.
      for (let at = 0, start = 0, value = 0; at < text.length; at++) {
        const code = text.charCodeAt(at);
        if (code !== COMMA) {
          value = code >= ZERO && code <= ZERO + 9 ? value * 10 + code - ZERO : NaN;
          continue;
        }
        const position = positionOf(value >= 0 && at - start <= SAFE_DIGITS ? value : text.slice(start, at));
        if (position < 0) return false;
        owners.push(position);
        start = at + 1;
        value = 0;
      }
      if (owners.length - before !== Number(row[place + 1])) return false;
      this.#ends.push(owners.length);
      this.rows.push(row);
    }
    return true;
  }

  /** Each owner's targets, given the entity of each row. */
  groups(entities: readonly object[], ownerCount: number): Groups {
    const groups: Groups = new Array<unknown[] | undefined>(ownerCount);
    const owners = this.#owners;
    const ends = this.#ends;
    for (let index = 0, at = 0; index < entities.length; index++)
      for (; at < ends[index]; at++) (groups[owners[at]] ??= []).push(entities[index]);
    return groups;
  }
}

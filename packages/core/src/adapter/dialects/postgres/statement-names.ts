import { createHash } from 'node:crypto';
import type { Statement } from '../../session';

/** A pooler has lost the statement, or put this client on a backend that already has it. */
const POOLER_CODES = new Set(['26000', '42P05']);
/** The errors that a plan made before a schema change can give. */
const STALE_PLAN_CODES = new Set(['0A000', '42883', '42804', '22003', '22007', '22P02']);

/** Names statements by a hash of their SQL, so that a name means the same on whichever backend a pooler picks. */
export class StatementNames {
  /** `null` marks a statement that has run once: one that never runs again is not worth a place on the server. */
  #names = new WeakMap<Statement, string | null>();
  #generation = 0;

  constructor(private enabled: boolean) {}

  nameOf(statement: Statement): string | undefined {
    if (!this.enabled || !statement.reusable) return undefined;
    const known = this.#names.get(statement);
    if (known) return known;
    const name = known === null ? `holloway_${this.#generation}_${hash(statement.sql)}` : null;
    this.#names.set(statement, name);
    return name ?? undefined;
  }

  mayBeCausedByName(code: string | undefined): boolean {
    return code !== undefined && (POOLER_CODES.has(code) || STALE_PLAN_CODES.has(code));
  }

  /** The statement failed under its name and then worked without one. */
  distrust(code: string | undefined): void {
    if (code !== undefined && POOLER_CODES.has(code)) this.enabled = false;
    this.#generation++;
    this.#names = new WeakMap();
  }
}

function hash(sql: string): string {
  return createHash('sha256').update(sql).digest('hex').slice(0, 32);
}

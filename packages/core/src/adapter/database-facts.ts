import type { RawBuilder } from 'kysely';
import { andThen } from '../support/maybe-promise';
import type { MaybePromise } from '../support/objects';
import type { Connection, Route } from './connection';
import type { Sql } from './dialects/dialect';
import { command, type Row } from './session';

const KEPT_MS = 60_000;

/**
 * What a database has said of its indexes. An answer may be a minute old, so it only ever chooses between
 * statements that give the same rows.
 */
export class DatabaseFacts {
  readonly #answers = new Map<string, { rows: Row[]; until: number }>();

  constructor(private readonly connection: Connection) {}

  ask(topic: readonly unknown[], question: () => Sql, route: Route): MaybePromise<Row[]> {
    const key = JSON.stringify(topic);
    const known = this.#answers.get(key);
    if (known && known.until > performance.now()) return known.rows;
    const { sql, parameters } = (question() as RawBuilder<unknown>).compile(this.connection.db);
    const statement = { ...command(sql), unobserved: true };
    return andThen(this.connection.execute(statement, parameters, route), ({ rows }) => {
      this.#answers.set(key, { rows, until: performance.now() + KEPT_MS });
      return rows;
    });
  }
}

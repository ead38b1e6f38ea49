import { inspect, isDeepStrictEqual } from 'node:util';
import type { bindStatement, BoundStatement } from '../../packages/core/src/sql/statement-cache';

type Bind = typeof bindStatement;

const mismatches: Error[] = [];

/** The mismatches found since the last call. */
export function takeMismatches(): Error[] {
  return mismatches.splice(0);
}

/** Wraps `bindStatement` so that each hit of the cache is compiled again, and must give the same statement. */
export function checkingHits(bind: Bind): Bind {
  return (connection, key, values, draft) => {
    let compiled = false;
    const bound = bind(connection, key, values, (slots) => {
      compiled = true;
      return draft(slots);
    });
    if (compiled) return bound;

    // Equal values would hide a parameter that is taken from the wrong place, so each gets a marker.
    const markers = values.map((_, index) => Symbol.for(`value ${index}`));
    const cached = comparable(bind(connection, key, markers, draft));
    const fresh = comparable(bind(connection, undefined, markers, draft));
    if (isDeepStrictEqual(cached, fresh)) return bound;

    const mismatch = new Error(
      `The statement key ${JSON.stringify(key)} leaves out something that its statement depends on.\n` +
        `Cached: ${inspect(cached)}\nCompiled again: ${inspect(fresh)}`,
    );
    mismatches.push(mismatch);
    throw mismatch;
  };
}

/** `reusable` only says whether the statement was compiled with a key. */
function comparable({ statement, parameters }: BoundStatement): object {
  const plain = statement.forPlainIndexes;
  const forPlainIndexes = plain && { ...plain, statement: plain.statement.sql };
  return { ...statement, reusable: undefined, forPlainIndexes, parameters };
}

import type { LogOptions } from './config/connection-options';
import type { QueryListener } from './observers';

/** Prints the statements of one connection. An error's message is left out, since the database may quote values in it. */
export function statementLogger(
  name: string,
  { slowMs = 0, print = (line): void => console.log(line) }: LogOptions,
): QueryListener {
  return ({ connection, replica, durationMs, sql, error }) => {
    if (connection !== name || durationMs < slowMs) return;
    const place = replica ? `${connection} replica` : connection;
    print(`holloway ${place} ${durationMs.toFixed(1)} ms${error ? ` ${error.name}` : ''}: ${sql}`);
  };
}

import { TransactionError } from '../errors';

/** Calls that listeners make inside one another. */
const DEEPEST_LISTENERS = 500;

export function checkListenerDepth(depth: number): void {
  if (depth <= DEEPEST_LISTENERS) return;
  throw new TransactionError(
    `Listeners have called the ORM inside one another more than ${DEEPEST_LISTENERS} deep. One of them probably fires its own event again, as a \`stored\` listener does that stores its entity: give it a condition, or set the value in \`storing\`.`,
  );
}

import { messageOf } from '../../support/messages';
import { within } from '../../support/within';
import type { ConnectionOptions } from './connection-options';

type PasswordSource = NonNullable<ConnectionOptions['password']>;

/** Opens one connection, with the password that `ask` gives for it if there is such a function. */
export async function openWithPassword<Opened>(
  ask: PasswordSource | undefined,
  server: Parameters<PasswordSource>[0],
  timeoutMs: number,
  open: (credentials: { password?: string }) => Promise<Opened>,
): Promise<Opened> {
  if (!ask) return open({});
  const password = await passwordFrom(async () => ask({ ...server }), timeoutMs);
  return open({ password }).catch((error: unknown) => {
    const message = messageOf(error);
    throw password && message.includes(password) ? new Error(message.replaceAll(password, '***')) : error;
  });
}

async function passwordFrom(ask: () => Promise<unknown>, timeoutMs: number): Promise<string> {
  // One that never answers would otherwise keep its place in the pool for good.
  const answer = await within(
    ask().then((password) => ({ password })),
    timeoutMs,
  ).catch((cause: unknown) => {
    throw new Error(`the \`password\` function threw: ${messageOf(cause)}`, { cause });
  });
  if (!answer) throw new Error(`the \`password\` function did not answer in ${timeoutMs} ms.`);
  if (typeof answer.password === 'string') return answer.password;
  throw new Error(`the \`password\` function must return a string, but returned ${typeof answer.password}.`);
}

import { malformedUrl } from '../../config/url-parameters';
import type { PgChannel } from './driver';

/** libpq's `channel_binding=require` and `require_auth`. pg has neither: it answers whatever the server asks for. */
export interface LoginRules {
  readonly bindsChannel: boolean;
  readonly methods: readonly string[];
}

const SCRAM = 'scram-sha-256';
const METHODS = ['none', 'password', 'md5', SCRAM, 'gss', 'sspi', 'oauth'];

/** Each list names the methods that are allowed, or with `!` those that are not. */
export function allowedMethods(lists: readonly string[]): string[] {
  return lists
    .filter((list) => list !== '')
    .reduce((allowed, list) => {
      const negated = list.startsWith('!');
      const named = list.split(',').map((item) => (negated ? /^!(.*)/.exec(item)?.[1] : item));
      if (named.every((name) => name !== undefined && METHODS.includes(name)))
        return allowed.filter((method) => named.includes(method) !== negated);
      throw malformedUrl(
        `has an unknown require_auth. List some of ${METHODS.join(', ')}, with ! before all or none of them.`,
      );
    }, METHODS);
}

/** Runs `connect`, and hangs up before any password is sent if the server asks for a log-in that the rules forbid. */
export async function logIn(
  channel: PgChannel,
  { bindsChannel, methods }: LoginRules,
  connect: () => Promise<unknown>,
): Promise<void> {
  let refusal: Error | undefined;
  let completed = 'none';
  const check = (method: string, bound = false): void => {
    const how =
      method === 'none' ? 'let the client in without authentication' : `asked for "${method}" authentication`;
    if (!methods.includes(method))
      refusal ??= new Error(`the server ${how}, which the URL's require_auth does not allow.`);
    if (bindsChannel && !bound)
      refusal ??= new Error(
        `the URL requires channel binding, but the server ${how}, with none. It needs SCRAM over TLS.`,
      );
    if (refusal) channel.stream.destroy();
  };
  // These are added before pg's own listeners, and so run first.
  channel.on('authenticationCleartextPassword', () => check((completed = 'password')));
  channel.on('authenticationMD5Password', () => check((completed = 'md5')));
  channel.on('authenticationSASL', ({ mechanisms }) =>
    check(SCRAM, channel.stream.encrypted === true && mechanisms.includes('SCRAM-SHA-256-PLUS')),
  );
  // Only the last message of SCRAM proves that the server knows the password.
  channel.on('authenticationSASLFinal', () => (completed = SCRAM));

  await connect().catch((error: unknown) => Promise.reject(refusal ?? (error as Error)));
  if (completed === 'none') check('none');
  if (refusal) throw refusal;
}

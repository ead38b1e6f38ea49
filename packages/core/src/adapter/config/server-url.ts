import { malformedUrl, take } from './url-parameters';

export interface ServerUrl {
  readonly host?: string;
  readonly port?: number;
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  /** The query parameters that were not understood here. */
  readonly parameters: URLSearchParams;
}

const SHAPE =
  /^[a-z0-9+]+:\/\/(?:([^:/?#]*)(?::([^/?#]*))?@)?(\[[0-9a-f:.]+\]|[^:/?#@,\s]*)(?::(\d{1,5}))?(?:\/([^?#@]*))?(?:\?([^#]*))?$/i;

const MALFORMED =
  'is malformed. Write it as scheme://user:password@host:port/database, and pass the password through encodeURIComponent.';

/** WHATWG's parser refuses `user@/database`, the usual way to name a socket. */
export function parseServerUrl(url: string): ServerUrl {
  const parts = SHAPE.exec(url);
  if (!parts) throw malformedUrl(MALFORMED);
  const [user, password, host, port, database] = parts
    .slice(1, 6)
    .map((part) => (part ? decode(part) : undefined));
  const parameters = new URLSearchParams(parts[6]);
  // A NUL would end a field of the server's handshake early, and the rest would be read as other fields.
  if (/\0|%00/.test(url) || (parts[6] ?? '').split('&').some(splitsPassword)) throw malformedUrl(MALFORMED);
  const portText = take(parameters, 'port') ?? port;
  if (
    portText !== undefined &&
    !(/^\d+$/.test(portText) && Number(portText) > 0 && Number(portText) < 2 ** 16)
  )
    throw malformedUrl(MALFORMED);
  return {
    // Prisma writes a socket's path in parentheses.
    host:
      take(parameters, 'host', 'socket', 'socketPath')?.replace(/^\((.*)\)$/, '$1') ??
      host?.replace(/^\[|\]$/g, ''),
    port: portText === undefined ? undefined : Number(portText),
    user: take(parameters, 'user') ?? user,
    password: take(parameters, 'password') ?? password,
    database: take(parameters, 'dbname', 'database') ?? database,
    parameters,
  };
}

/** An @ after the host means that an unencoded ? cut the password short, unless it is in a value that may hold one. */
function splitsPassword(parameter: string): boolean {
  return (
    parameter.includes('@') &&
    !/^(?:user|password|application_name|options|host|socket|ssl[\w-]+)=/.test(parameter)
  );
}

/** A percent sign that starts no escape is taken as itself, as people write it in passwords. */
function decode(part: string): string {
  return part.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}

export function labelOf(product: string, { host, port, database }: ServerUrl): string {
  return `${product} at ${host ?? 'localhost'}${port ? `:${port}` : ''}${database ? `/${database}` : ''}`;
}

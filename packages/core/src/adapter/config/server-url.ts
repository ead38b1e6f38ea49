import { readFileSync } from 'node:fs';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import { ConnectionError } from '../../errors';
import { messageOf } from '../../support/messages';

export interface ServerUrl {
  readonly host?: string;
  readonly port?: number;
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  /** `undefined` when the URL does not say. */
  readonly tls?: TlsOptions | false;
  /** Go without TLS if the server has none. */
  readonly tlsOptional: boolean;
  /** The query parameters that were not understood here. */
  readonly parameters: ReadonlyMap<string, string>;
}

const SHAPE =
  /^[a-z0-9+]+:\/\/(?:([^:/?#]*)(?::([^/?#]*))?@)?(\[[0-9a-f:.]+\]|[^:/?#@,\s]*)(?::(\d{1,5}))?(?:\/([^?#@]*))?(?:\?([^#]*))?$/i;

const MALFORMED =
  'is malformed. Write it as scheme://user:password@host:port/database, and pass the password through encodeURIComponent.';

/** libpq's TLS parameters that do not decide whether a connection is protected. */
const HARMLESS_TLS = new Set(['sslnegotiation', 'sslsni', 'sslcompression']);

/** No message quotes any part of the URL: a malformed one may have its password anywhere. */
export function malformedUrl(problem: string): ConnectionError {
  return new ConnectionError(`The database URL ${problem}`);
}

/** WHATWG's parser refuses `user@/database`, the usual way to name a socket. */
export function parseServerUrl(url: string): ServerUrl {
  const parts = SHAPE.exec(url);
  if (!parts) throw malformedUrl(MALFORMED);
  const [user, password, host, port, database] = parts.slice(1, 6).map(decode);
  const parameters = new Map(new URLSearchParams(parts[6]));
  // A NUL would end a field of the server's handshake early, and the rest would be read as other fields.
  if (/\0|%00/.test(url) || (parts[6] ?? '').split('&').some(splitsPassword)) throw malformedUrl(MALFORMED);
  const take = (...names: string[]): string | undefined =>
    names
      .map((name) => [parameters.get(name), parameters.delete(name)] as const)
      .find(([value]) => value !== undefined)?.[0];
  const portText = take('port') ?? port;
  if (
    portText !== undefined &&
    !(/^\d+$/.test(portText) && Number(portText) > 0 && Number(portText) < 2 ** 16)
  )
    throw malformedUrl(MALFORMED);
  const tls = tlsOf(take);
  // Other tools' parameters are passed over, but a misspelt sslmode would mean no encryption.
  if ([...parameters.keys()].some((name) => /ssl|tls/i.test(name) && !HARMLESS_TLS.has(name))) {
    throw malformedUrl(
      'has an unknown TLS parameter. Use sslmode, sslrootcert, sslcert and sslkey, or `driverOptions.ssl`.',
    );
  }
  return {
    host: take('host', 'socket', 'socketPath') ?? host?.replace(/^\[|\]$/g, ''),
    port: portText === undefined ? undefined : Number(portText),
    user: take('user') ?? user,
    password: take('password') ?? password,
    database: take('dbname', 'database') ?? database,
    ...tls,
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

function decode(part: string | undefined): string | undefined {
  if (!part) return undefined;
  // A percent sign that starts no escape is taken as itself, as people write it in passwords.
  return part.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) =>
    Buffer.from(escapes.replaceAll('%', ''), 'hex').toString(),
  );
}

/** The modes mean what they mean to libpq and to the mysql client. */
function tlsOf(take: (...names: string[]) => string | undefined): Pick<ServerUrl, 'tls' | 'tlsOptional'> {
  const mode = take('sslmode', 'ssl-mode', 'sslMode', 'sslaccept', 'ssl')?.toLowerCase().replaceAll('_', '-');
  const files = {
    ca: readPem(take('sslrootcert', 'ssl-ca')),
    cert: readPem(take('sslcert', 'ssl-cert')),
    key: readPem(take('sslkey', 'ssl-key')),
  };
  const unverified = { ...files, rejectUnauthorized: false };
  const anyHost = { ...files, rejectUnauthorized: true, checkServerIdentity: (): undefined => undefined };
  const verified = { ...files, rejectUnauthorized: true };
  switch (mode) {
    case undefined:
      return { tls: files.ca || files.cert ? verified : undefined, tlsOptional: false };
    case 'disable':
    case 'disabled':
    case 'false':
    case '0':
      return { tls: false, tlsOptional: false };
    case 'allow':
    case 'prefer':
    case 'preferred':
      return { tls: unverified, tlsOptional: true };
    case 'no-verify':
    case 'accept-invalid-certs':
    case '{"rejectunauthorized":false}':
      return { tls: unverified, tlsOptional: false };
    case 'require':
    case 'required':
      return { tls: files.ca ? anyHost : unverified, tlsOptional: false };
    case 'verify-ca':
      return { tls: anyHost, tlsOptional: false };
    case 'verify-full':
    case 'verify-identity':
    case 'strict':
    case 'true':
    case '1':
    case '{"rejectunauthorized":true}':
      return { tls: verified, tlsOptional: false };
    default:
      throw malformedUrl('has an unknown sslmode. Use disable, prefer, require, verify-ca or verify-full.');
  }
}

function readPem(path: string | undefined): string | undefined {
  if (path === undefined || path === 'system') return undefined;
  try {
    return readFileSync(path, 'utf8');
  } catch (cause) {
    throw malformedUrl(`names a certificate that cannot be read: ${messageOf(cause)}`);
  }
}

export function labelOf(product: string, { host, port, database }: ServerUrl): string {
  return `${product} at ${host ?? 'localhost'}${port ? `:${port}` : ''}${database ? `/${database}` : ''}`;
}

import { readFileSync } from 'node:fs';
import { messageOf } from '../../support/messages';
import { malformedUrl, take, takeAll } from './url-parameters';

/** Options of Node's `tls.createSecureContext`. */
interface TlsFiles {
  readonly ca?: Buffer;
  readonly crl?: Buffer;
  readonly cert?: Buffer;
  readonly key?: Buffer;
  readonly pfx?: Buffer;
  readonly passphrase?: string;
}

/** The protection that a URL asks for. */
export interface UrlTls {
  /** Go without TLS if the server has none. */
  readonly optional: boolean;
  readonly checksAuthority: boolean;
  readonly checksHost: boolean;
  readonly files: TlsFiles;
}

/** From the weakest to the strictest. They mean what they mean to libpq and to the mysql client. */
const MODES = ['disable', 'prefer', 'no-verify', 'require', 'verify-ca', 'verify-full'] as const;
export type TlsMode = (typeof MODES)[number];

/** `on` asks for TLS and does not say how strictly. */
const SPELLINGS: Readonly<Record<TlsMode | 'on', readonly string[]>> = {
  disable: ['disable', 'disabled', 'false', '0'],
  prefer: ['allow', 'prefer', 'preferred'],
  'no-verify': ['no-verify', 'accept-invalid-certs', '{"rejectunauthorized":false}'],
  require: ['require', 'required'],
  'verify-ca': ['verify-ca'],
  'verify-full': ['verify-full', 'verify-identity', 'strict', '{"rejectunauthorized":true}'],
  on: ['true', '1'],
};

/**
 * Where parameters disagree, the strictest wins. `implied` is the mode that a database's other parameters need if
 * the URL asks for less. The result is `undefined` if the URL does not say.
 */
export function takeTls(parameters: URLSearchParams, implied?: TlsMode): UrlTls | false | undefined {
  const named = takeAll(parameters, 'sslmode', 'ssl-mode', 'sslMode', 'ssl').map(modeOf);
  const accepted = takeAll(parameters, 'sslaccept').map(modeOf);
  const waived = [...named, ...accepted].includes('no-verify');
  const rootPath = take(parameters, 'sslrootcert', 'ssl-ca');
  const files = takeFiles(parameters, rootPath === 'system' ? undefined : rootPath);

  // Prisma's `accept_invalid_certs` says how to check, and leaves it to `sslmode` whether to encrypt.
  const asked = [...named, ...accepted.filter((mode) => named.length === 0 || mode !== 'no-verify')];
  if (asked.length === 0 && (files.ca ?? files.cert ?? files.pfx ?? files.crl)) asked.push('verify-full');
  // Anyone can get a certificate from a public authority, so only its host name proves anything.
  if (rootPath === 'system') asked.push('verify-full');
  if (implied && asked.every((mode) => ['disable', 'prefer'].includes(mode))) asked.push(implied);
  const modes = asked.map((mode) => (mode !== 'on' ? mode : waived ? 'no-verify' : 'verify-full'));
  const mode = MODES.findLast((candidate) => modes.includes(candidate));
  if (mode === undefined) return undefined;
  if (mode === 'disable') return false;

  const hasAuthority =
    rootPath !== undefined || files.crl !== undefined || (files.ca !== undefined && !waived);
  return {
    optional: mode === 'prefer',
    checksAuthority: mode.startsWith('verify') || (mode !== 'no-verify' && hasAuthority),
    checksHost: mode === 'verify-full',
    files,
  };
}

function modeOf(value: string): TlsMode | 'on' {
  const spelling = value.toLowerCase().replaceAll('_', '-');
  const mode = [...MODES, 'on' as const].find((candidate) => SPELLINGS[candidate].includes(spelling));
  if (mode) return mode;
  throw malformedUrl('has an unknown sslmode. Use disable, prefer, require, verify-ca or verify-full.');
}

function takeFiles(parameters: URLSearchParams, rootPath: string | undefined): TlsFiles {
  const ca = read(rootPath);
  const cert = read(take(parameters, 'sslcert', 'ssl-cert'));
  const key =
    read(take(parameters, 'sslkey', 'ssl-key')) ?? (cert?.includes('PRIVATE KEY') ? cert : undefined);
  const others = {
    crl: read(take(parameters, 'sslcrl', 'ssl-crl')),
    pfx: read(take(parameters, 'sslidentity')),
    passphrase: take(parameters, 'sslpassword'),
  };
  if (!cert || key) return { ca, cert, key, ...others };
  // Without a key it cannot be the client's certificate. In Prisma's URLs it is the authority's.
  if (!ca || ca.equals(cert)) return { ca: cert, ...others };
  throw malformedUrl('names a client certificate without its key. Add sslkey.');
}

function read(path: string | undefined): Buffer | undefined {
  if (path === undefined) return undefined;
  try {
    const content = readFileSync(path);
    if (content.length === 0) throw new Error('the file is empty');
    return content;
  } catch (cause) {
    throw malformedUrl(`names a certificate that cannot be read: ${messageOf(cause)}`);
  }
}

import { createPrivateKey } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import type { PostgresLogin } from '../../../../adapter/dialects/postgres/login';
import { SchemaError } from '../../../../errors';

type Environment = Record<string, string | undefined>;

/** Node's TLS options that protect a connection in a way that libpq has no setting for. */
const NODE_ONLY = ['pfx', 'secureContext', 'ciphers', 'sigalgs', 'ecdhCurve', 'secureProtocol'] as const;

/**
 * The environment in which a libpq program logs in as a session did. Other users can read a command line, so nothing
 * goes there. Certificates and keys are written into `directory`, which must be private.
 */
export function libpqEnvironment(login: PostgresLogin, directory: string): Environment {
  // The session has taken what it needs from these. One that it ignored, such as PGSERVICE, would lead elsewhere.
  const inherited = Object.entries(process.env).filter(([name]) => !/^PG(?!CLUSTER$)/i.test(name));
  return {
    ...Object.fromEntries(inherited),
    PGHOST: login.host,
    PGPORT: String(login.port),
    PGUSER: login.user,
    PGPASSWORD: login.password,
    PGDATABASE: login.database,
    PGOPTIONS: login.options,
    // libpq prefers this kind of encryption to TLS, and would then check no certificate.
    PGGSSENCMODE: 'disable',
    PGCHANNELBINDING: login.bindsChannel ? 'require' : undefined,
    PGREQUIREAUTH: login.onlyMethods?.join(','),
    ...(login.tls ? tlsEnvironment(login.tls, login.host, directory) : { PGSSLMODE: 'disable' }),
  };
}

function tlsEnvironment(options: tls.ConnectionOptions, host: string, directory: string): Environment {
  const { ca, cert, crl, key, passphrase, servername, checkServerIdentity, minVersion } = options;
  const checksAuthority = options.rejectUnauthorized !== false;
  // A function that takes neither the host nor the certificate is how the check of the host is turned off.
  const checksHost = checkServerIdentity?.length !== 0;
  const ownCheck =
    checksAuthority &&
    checksHost &&
    (checkServerIdentity ?? tls.checkServerIdentity) !== tls.checkServerIdentity;
  const unsupported = ownCheck
    ? 'checkServerIdentity'
    : NODE_ONLY.find((name) => options[name] !== undefined);
  if (unsupported) {
    throw new SchemaError(
      `pg_dump has nothing like the TLS option \`${unsupported}\`, and is not run with less protection. For this command, use a config that sets TLS with sslmode, sslrootcert, sslcert and sslkey in its URL.`,
    );
  }
  const file = (name: string, content: unknown): string | undefined => {
    if (content === undefined) return undefined;
    writeFileSync(join(directory, name), [content].flat().map(String).join('\n'), { mode: 0o600 });
    return join(directory, name);
  };
  const plainKey =
    key && createPrivateKey({ key: key as string, passphrase }).export({ type: 'pkcs8', format: 'pem' });
  return {
    PGSSLMODE: !checksAuthority ? 'require' : checksHost ? 'verify-full' : 'verify-ca',
    PGSSLROOTCERT: checksAuthority ? file('ca.pem', ca ?? trustedByNode()) : undefined,
    PGSSLCERT: file('cert.pem', cert),
    PGSSLKEY: file('key.pem', plainKey),
    PGSSLCRL: file('crl.pem', crl),
    PGSSLMINPROTOCOLVERSION: minVersion ?? tls.DEFAULT_MIN_VERSION,
    ...(servername && isIP(host) && { PGHOST: servername, PGHOSTADDR: host }),
  };
}

function trustedByNode(): string[] {
  const extra = process.env.NODE_EXTRA_CA_CERTS;
  return [...tls.rootCertificates, ...(extra && existsSync(extra) ? [readFileSync(extra, 'utf8')] : [])];
}

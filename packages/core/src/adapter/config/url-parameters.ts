import { ConnectionError } from '../../errors';

/** No message quotes any part of the URL: a malformed one may have its password anywhere. */
export function malformedUrl(problem: string): ConnectionError {
  return new ConnectionError(`The database URL ${problem}`);
}

/** Removes the parameters with these names and gives their values, so that what remains is what nothing understood. */
export function takeAll(parameters: URLSearchParams, ...names: string[]): string[] {
  const values = names.flatMap((name) => parameters.getAll(name));
  for (const name of names) parameters.delete(name);
  return values;
}

/** The first name that is present wins. If it is repeated, its last value does, as in libpq. */
export function take(parameters: URLSearchParams, ...names: string[]): string | undefined {
  return names.map((name) => takeAll(parameters, name).at(-1)).find((value) => value !== undefined);
}

/** These do not decide whether a connection is protected. */
const HARMLESS = /^(?:sslsni=|sslcompression=|gssencmode=(?:disable|prefer)$)/;
/** Matched without case, `-` and `_`, as each client spells them in its own way. */
const ASKS_FOR_PROTECTION =
  /^(?:channelbinding=require|gssencmode=require|requireauth=|requirepeer=|serverpublickey|serverrsapublickeyfile=|service=|(?:encrypt|verifyservercertificate|verifyidentity|rejectunauthorized)=(?!false$|0$))/;

/** Other tools' parameters are ignored, unless that could leave a connection less protected than its URL says. */
export function refuseUnknownProtection(parameters: URLSearchParams): void {
  for (const [name, value] of parameters) {
    if (HARMLESS.test(`${name}=${value}`)) continue;
    if (/ssl|tls/i.test(name)) {
      throw malformedUrl(
        'has an unknown TLS parameter. Use sslmode, sslrootcert, sslcert and sslkey, or `driverOptions.ssl`.',
      );
    }
    const request = ASKS_FOR_PROTECTION.exec(`${name}=${value}`.toLowerCase().replace(/[-_]/g, ''));
    if (request) {
      throw malformedUrl(
        `has a security setting that cannot be honoured here (${request[0].split('=')[0]}). Remove it, and protect the connection with sslmode=verify-full.`,
      );
    }
  }
}

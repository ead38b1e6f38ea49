import type { Properties } from '../../support/objects';
import { warn } from '../../support/warn';
import type { UrlTls } from './url-tls';

/** A driver's `ssl` option. */
export interface DriverTls {
  /** `undefined` if neither the URL nor `driverOptions` says. */
  readonly ssl: Properties | false | undefined;
  /** Go without TLS if the server has none. */
  readonly optional: boolean;
}

/** How a driver is told whether to check the certificate's host. */
export interface HostCheck {
  /** What is added to the URL's settings. `merged` says that `driverOptions.ssl` is given too. */
  options(checksHost: boolean, merged: boolean): Properties;
  isTurnedOff(given: Properties): boolean;
}

/** `driverOptions.ssl` adds to the URL's settings. Only a value that it spells out can weaken one, with a warning. */
export function mergeTls(
  label: string,
  url: UrlTls | false | undefined,
  given: unknown,
  hostCheck: HostCheck,
): DriverTls {
  if (given === undefined) {
    if (!url) return { ssl: url, optional: false };
    const checks = { rejectUnauthorized: url.checksAuthority, ...hostCheck.options(url.checksHost, false) };
    return { ssl: { ...url.files, ...checks }, optional: url.optional };
  }
  const weakened = (what: string): void =>
    warn(
      'HOLLOWAY_TLS_WEAKENED',
      `\`driverOptions.ssl\` turns off ${what} that the URL of ${label} asks for. Remove one of the two settings.`,
    );
  if (!given) {
    if (url && !url.optional) weakened('the encryption');
    return { ssl: false, optional: false };
  }
  const own = definedOptions(given);
  if (!url) return { ssl: own, optional: false };
  if (url.checksAuthority && own.rejectUnauthorized === false) weakened('the check of the certificate');
  else if (url.checksHost && hostCheck.isTurnedOff(own)) weakened('the check of the host name');
  return {
    ssl: { ...url.files, rejectUnauthorized: true, ...hostCheck.options(url.checksHost, true), ...own },
    optional: false,
  };
}

function definedOptions(given: unknown): Properties {
  if (typeof given !== 'object') return {};
  // pg makes `key` non-enumerable on an object that it has been given.
  const options = { ...given, key: (given as Properties).key };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

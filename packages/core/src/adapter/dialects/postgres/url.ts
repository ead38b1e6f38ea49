import { warn } from '../../../support/warn';
import { labelOf, parseServerUrl, type ServerUrl } from '../../config/server-url';
import { malformedUrl, refuseUnknownProtection, take, takeAll } from '../../config/url-parameters';
import { takeTls, type TlsMode, type UrlTls } from '../../config/url-tls';
import { allowedMethods, type LoginRules } from './login-rules';

export interface PostgresUrl extends ServerUrl {
  readonly label: string;
  readonly tls: UrlTls | false | undefined;
  /** Start TLS at once, without asking the server first. */
  readonly directTls: boolean;
  readonly prefersChannelBinding: boolean;
  readonly login: LoginRules;
  readonly applicationName: string | undefined;
  /** The server's command-line options. */
  readonly options: string | undefined;
  readonly behindPooler: boolean;
}

const USE_SCHEMA = 'To set the search path, write `schema`, as in ?schema=shop.';
/** Parameters whose author expects other tables, or another server, than the connection will have. */
const ADVICE = new Map([
  ['searchpath', USE_SCHEMA],
  ['currentschema', USE_SCHEMA],
  ['schema', USE_SCHEMA],
  ['hostaddr', 'Write the address as the host.'],
  ['targetsessionattrs', 'Name the primary in `url`, and standbys in `replicas`.'],
]);

export function parsePostgresUrl(address: string): PostgresUrl {
  const url = parseServerUrl(address);
  const { parameters } = url;
  const binding = takeChoices(parameters, 'channel_binding', ['disable', 'prefer', 'require']);
  const directTls = takeChoices(parameters, 'sslnegotiation', ['postgres', 'direct']).includes('direct');
  const bindsChannel = binding.includes('require');
  const schema = take(parameters, 'schema');
  const parsed = {
    ...url,
    label: labelOf('PostgreSQL', url),
    tls: takeTls(parameters, bindsChannel || directTls ? leastEncryptedMode() : undefined),
    directTls,
    prefersChannelBinding: bindsChannel || binding.includes('prefer'),
    login: { bindsChannel, methods: allowedMethods(takeAll(parameters, 'require_auth')) },
    applicationName: take(parameters, 'application_name'),
    options: [take(parameters, 'options'), searchPathOption(schema)].filter(Boolean).join(' ') || undefined,
    behindPooler: take(parameters, 'pgbouncer') === 'true',
  };
  refuseUnknownProtection(parameters);
  for (const [name, value] of parameters) {
    const advice = ADVICE.get(name.toLowerCase().replace(/[-_]/g, ''));
    if (advice && value !== 'any')
      warn(
        'HOLLOWAY_URL_PARAMETER_IGNORED',
        `\`${name}\` in the URL of ${parsed.label} is ignored. ${advice}`,
      );
  }
  return parsed;
}

function takeChoices(parameters: URLSearchParams, name: string, known: readonly string[]): string[] {
  const values = takeAll(parameters, name);
  if (values.every((value) => known.includes(value))) return values;
  throw malformedUrl(`has an unknown ${name}. Use ${known.join(' or ')}.`);
}

/** pg checks the certificate fully when this variable turns TLS on, and a parameter that implies TLS must not do less. */
function leastEncryptedMode(): TlsMode {
  return /^(?:prefer|require|verify)/.test(process.env.PGSSLMODE ?? '') ? 'verify-full' : 'require';
}

/** `public` is left unsaid, because PgBouncer refuses start-up options. Names keep their case, as in Prisma. */
function searchPathOption(schema: string | undefined): string | undefined {
  if (!schema || schema === 'public') return undefined;
  const path = (schema.match(/\s*"(?:[^"]|"")+"\s*(?=,|$)|[^,]+/g) ?? [])
    .map((name) => name.trim())
    .filter((name) => name !== '')
    .map((name) => (/^"(?:[^"]|"")+"$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`));
  return `-c search_path=${path.join(',').replace(/[\\\s]/g, '\\$&')}`;
}

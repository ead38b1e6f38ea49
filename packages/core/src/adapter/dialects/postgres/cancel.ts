import { isIP } from 'node:net';
import type { PgClient, PgModule } from './driver';

const PATIENCE_MS = 5000;

/**
 * The protocol's cancel request, which poolers pass on. It holds the session's secret key, so it is protected as
 * the session is. The server closes the socket once it has acted.
 */
export function sendCancelRequest(pg: PgModule, client: PgClient): Promise<void> {
  const { host, port, ssl, sslNegotiation, processID, secretKey } = client;
  const own = typeof ssl === 'object' ? { ...ssl, key: ssl.key } : {};
  const channel = new pg.Connection({
    ssl: ssl && { host, ...own, ...(!isIP(host) && { servername: host }) },
    sslNegotiation,
  });
  return new Promise((resolve) => {
    const finish = (): void => {
      clearTimeout(timer);
      channel.stream.destroy();
      resolve();
    };
    const timer = setTimeout(finish, PATIENCE_MS).unref();
    channel.on('error', finish);
    channel.on('end', finish);
    channel.on(ssl ? 'sslconnect' : 'connect', () => channel.cancel(processID, secretKey));
    if (ssl && sslNegotiation !== 'direct') channel.on('connect', () => channel.requestSsl());
    // A host name may stand for several servers.
    if (host.startsWith('/')) channel.connect(`${host}/.s.PGSQL.${port}`);
    else channel.connect(port, client.connection.stream.remoteAddress ?? host);
    channel.stream.unref();
  });
}

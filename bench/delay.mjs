import { connect, createServer } from 'node:net';

/** A proxy on loopback that holds back each of a server's answers, as a network does. Gives the URL through it. */
export async function delayed(url, milliseconds) {
  const { hostname, port, protocol } = new URL(url);
  const target = { host: hostname, port: Number(port) || (protocol.startsWith('postgres') ? 5432 : 3306) };
  const proxy = createServer({ noDelay: true }, (client) => {
    const server = connect({ ...target, noDelay: true });
    // Timers of one length fire in the order in which they were set, so the bytes stay in order.
    const later = (work) => setTimeout(work, milliseconds);
    client.pipe(server);
    server.on('data', (bytes) => later(() => client.write(bytes)));
    server.on('close', () => later(() => client.end()));
    client.on('close', () => server.destroy());
    for (const socket of [client, server]) socket.on('error', () => undefined);
  });
  await new Promise((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  const through = Object.assign(new URL(url), { hostname: '127.0.0.1', port: proxy.address().port });
  return { url: through.href, close: () => proxy.close() };
}

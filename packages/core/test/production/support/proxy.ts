import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A connection's latest request, and what has been held back of its answer. */
interface Hold {
  readonly client: Socket;
  readonly request: string;
  readonly reply: Buffer[];
}

/** A TCP relay on loopback, in front of a server that the tests started, which fails as a network does. */
export class Relay {
  /** While set, new connections are accepted and never answered. */
  swallowsNew = false;
  /** Changes what the server says. The text is Latin-1, and must keep its length. */
  rewrite: ((text: string) => string) | undefined;
  /** The first bytes that each client sent. */
  readonly greetings: Buffer[] = [];
  /** While set, what the server answers waits for `release`. */
  holdsReplies = false;
  /** Where the next connection goes. */
  target: number;
  readonly #links = new Set<{ client: Socket; silent: boolean; forgotten?: boolean }>();
  readonly #holds = new Set<Hold>();
  readonly #sockets = new Set<Socket>();
  readonly #server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => this.#accept(client));
  #cut: { pattern: RegExp; when: 'before it arrives' | 'after it ran' } | undefined;

  private constructor(target: number) {
    this.target = target;
  }

  static async to(port: number): Promise<Relay> {
    const relay = new Relay(port);
    await new Promise<void>((resolve) => relay.#server.listen(0, '127.0.0.1', resolve));
    return relay;
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  /** The connections that clients have not closed. */
  get connections(): number {
    return this.#links.size;
  }

  /** The requests whose answers are being held, in the order in which they were sent. */
  get held(): string[] {
    return [...this.#holds].filter(({ reply }) => reply.length > 0).map(({ request }) => request);
  }

  /** Passes on the held answers, or those to matching requests. */
  release(requests: Pick<RegExp, 'test'> = /^/): void {
    for (const hold of this.#holds) {
      if (this.holdsReplies && (hold.reply.length === 0 || !requests.test(hold.request))) continue;
      this.#holds.delete(hold);
      hold.client.write(Buffer.concat(hold.reply));
    }
  }

  /** Drops the connection that next sends a matching statement. */
  cut(pattern: RegExp, when: 'before it arrives' | 'after it ran'): void {
    this.#cut = { pattern, when };
  }

  /** The open connections never carry another byte, and new ones none until `swallowsNew` is cleared. */
  goSilent(): void {
    this.swallowsNew = true;
    for (const link of this.#links) link.silent = true;
  }

  /** As a firewall that has forgotten the open connections: a client learns of it when it next sends. */
  forget(): void {
    for (const link of this.#links) link.forgotten = true;
  }

  async close(): Promise<void> {
    for (const socket of this.#sockets) socket.destroy();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #accept(client: Socket): void {
    const link = { client, silent: this.swallowsNew, forgotten: false };
    const server = connect({ port: this.target, host: '127.0.0.1', noDelay: true });
    let dropsAnswer = false;
    let hold: Hold | undefined;
    const drop = () => {
      this.#links.delete(link);
      server.destroy();
      if (!link.silent) client.destroy();
    };
    this.#links.add(link);
    for (const socket of [client, server]) this.#sockets.add(socket.on('error', () => undefined));
    client.on('end', drop).on('close', drop);
    server.on('close', () => link.silent || client.end());
    client.once('data', (bytes) => this.greetings.push(bytes));
    client.on('data', (bytes) => {
      if (link.silent) return;
      if (link.forgotten) return drop();
      const cut = this.#cut;
      if (cut?.pattern.test(bytes.toString('latin1'))) {
        this.#cut = undefined;
        if (cut.when === 'before it arrives') return drop();
        dropsAnswer = true;
      }
      if (this.holdsReplies && !(hold && this.#holds.has(hold)))
        this.#holds.add((hold = { client, request: bytes.toString('latin1'), reply: [] }));
      server.write(bytes);
    });
    server.on('data', (bytes) => {
      if (dropsAnswer) drop();
      else if (hold && this.#holds.has(hold)) hold.reply.push(bytes);
      else if (!link.silent)
        client.write(this.rewrite ? Buffer.from(this.rewrite(bytes.toString('latin1')), 'latin1') : bytes);
    });
  }
}

/** Returns a function that opens relays, which are closed after each test. */
export function relays() {
  const open: Relay[] = [];
  afterEach(() => Promise.all(open.splice(0).map((relay) => relay.close())));
  return async (port: number) => open[open.push(await Relay.to(port)) - 1];
}

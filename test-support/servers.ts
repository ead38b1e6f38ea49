export type Product = 'sqlite' | 'postgres' | 'mariadb' | 'mysql';

export interface Server {
  readonly url: string;
  readonly product: Exclude<Product, 'sqlite'>;
  /** As the vendor numbers its releases: '15' or '8.4'. */
  readonly version: string;
}

// Suites are declared synchronously, so the servers are asked once, before Jest starts its workers.
const IDENTIFIED = 'HOLLOWAY_TEST_SERVERS';

/** The servers in TEST_POSTGRES_URL and TEST_MYSQL_URL, each of which holds URLs with spaces between them. */
export function testServers(): Server[] {
  return JSON.parse(process.env[IDENTIFIED]!);
}

/** Jest's `globalSetup`. */
export default async function identifyServers(): Promise<void> {
  const servers = await Promise.all([
    ...identifyEach('TEST_POSTGRES_URL', identifyPostgres),
    ...identifyEach('TEST_MYSQL_URL', identifyMysql),
  ]);
  if (servers.length === 0 && process.env.TEST_SQLITE === 'off')
    throw new Error('TEST_SQLITE is off, so TEST_POSTGRES_URL or TEST_MYSQL_URL must name a server.');
  process.env[IDENTIFIED] = JSON.stringify(servers);
}

function identifyEach(variable: string, identify: (url: string) => Promise<Server>): Promise<Server>[] {
  const urls = process.env[variable]?.match(/\S+/g) ?? [];
  return urls.map((url, index) =>
    identify(url).catch((error) => {
      throw new Error(`Server ${index + 1} of ${variable} does not answer: ${error.message || error.code}`);
    }),
  );
}

async function identifyPostgres(url: string): Promise<Server> {
  const client = new (require('pg').Client)({ connectionString: url });
  await client.connect();
  const { rows } = await client.query('show server_version').finally(() => client.end());
  return { url, product: 'postgres', version: /^\d+/.exec(rows[0].server_version)![0] };
}

async function identifyMysql(url: string): Promise<Server> {
  const connection = await require('mysql2/promise').createConnection(url);
  const [[{ version }]] = await connection
    .query('select version() as version')
    .finally(() => connection.end());
  return {
    url,
    product: /mariadb/i.test(version) ? 'mariadb' : 'mysql',
    version: /^\d+\.\d+/.exec(version)![0],
  };
}

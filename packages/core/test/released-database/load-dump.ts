import type { DatabaseName } from '@test/databases';

/** Runs a dump through the bare driver, so that nothing of today's Holloway shapes what is stored. */
export async function loadDump(name: DatabaseName, url: string, dump: string): Promise<void> {
  if (name === 'sqlite') {
    const file = new (require('better-sqlite3'))(url.replace(/^sqlite:/, ''));
    file.exec(dump).close();
    return;
  }
  const client =
    name === 'postgres'
      ? new (require('pg').Client)({ connectionString: url })
      : await require('mysql2/promise').createConnection({ uri: url, multipleStatements: true });
  try {
    if (name === 'postgres') await client.connect();
    await client.query(dump);
  } finally {
    await client.end();
  }
}

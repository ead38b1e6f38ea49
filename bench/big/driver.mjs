import { clientFor } from '../contenders/clients.mjs';

/** The bare driver. On SQLite each statement is prepared once. */
export function openDriver(database) {
  const { dialect, made } = database;
  const client = clientFor(database);
  if (dialect === 'sqlite') {
    const statements = new Map();
    const prepared = (text) => statements.get(text) ?? statements.set(text, client.prepare(text)).get(text);
    return {
      dialect,
      made,
      sql: async (text, values = []) => prepared(text).all(...values),
      write: async (text, values) => prepared(text).run(...values).changes,
      close: () => client.close(),
    };
  }
  if (dialect === 'postgres') {
    const query = (text, values) =>
      client.query(
        text.split('?').reduce((all, part, index) => `${all}$${index}${part}`),
        values,
      );
    return {
      dialect,
      made,
      sql: async (text, values) => (await query(text, values)).rows,
      write: async (text, values) => (await query(text, values)).rowCount,
      close: () => client.end(),
    };
  }
  const pool = client.promise();
  const sql = async (text, values) => (await pool.query(text, values))[0];
  return {
    dialect,
    made,
    sql,
    write: async (text, values) => (await sql(text, values)).affectedRows,
    close: () => pool.end(),
  };
}

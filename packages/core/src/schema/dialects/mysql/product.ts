import type { SchemaSession } from '../../session';

export async function isMariadb(session: SchemaSession): Promise<boolean> {
  const [{ version }] = await session.run<{ version: string }>('select version() as version');
  return /mariadb/i.test(version);
}

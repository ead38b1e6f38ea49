import type { Routine } from '../../model/table';
import type { SchemaSession } from '../../session';
import { TRIGGERS } from './catalog-queries';

type TriggerRow = Record<'name' | 'table' | 'source', string> & { schema: string | null };

/** Views follow a rename by themselves, so only triggers are listed. */
export async function routinesOf(session: SchemaSession, schemas: readonly string[]): Promise<Routine[]> {
  const rows = await session.run<TriggerRow>(TRIGGERS, [schemas]);
  return rows.map(({ name, table, schema, source }) => ({
    kind: 'trigger',
    name,
    table: { name: table, schema: schema ?? undefined },
    source,
  }));
}

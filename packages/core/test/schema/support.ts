import { defineMapper, type Holloway, type SchemaChange, sql } from '@holloway/core';
import { registryOf, schemaTools } from '@holloway/core/internal';
import type { Database } from '@test/databases';

export const id = { type: 'integer', primary: true, generated: 'increment' } as const;

/** A mapper of a fresh class, so that a test can hold several versions of one table. */
export function mapper(table: string, fields: Record<string, any>, options: Record<string, any> = {}): any {
  const entity = Object.defineProperty(class {}, 'name', { value: `Entity of ${table}` });
  return defineMapper(entity, { table, fields, ...options });
}

/** An empty database, and a way to connect to it with each version of the mappers in turn. */
export async function versions(database: Database) {
  const url = await database.create();
  let last: Holloway | undefined;
  const open = async (...mappers: any[]) => {
    await last?.close();
    return (last = await database.connect({ url, mappers, sync: false }));
  };
  const syncWith =
    (allowDataLoss: boolean) =>
    async (...mappers: any[]) => {
      const orm = await open(...mappers);
      await orm.schema.sync({ allowDataLoss });
      expect(await pending(orm)).toEqual([]);
      return orm;
    };
  return { url, open, sync: syncWith(false), force: syncWith(true) };
}

export const described = (changes: SchemaChange[]) =>
  changes.filter(({ kind }) => kind !== 'rebuildTable').map(({ description }) => description);

export const pending = async (orm: Holloway) => described(await orm.schema.diff());

export async function run(orm: Holloway, ...statements: string[]): Promise<any[]> {
  let rows: unknown[] = [];
  for (const statement of statements) ({ rows } = await sql.raw(statement).execute(orm.db));
  return rows;
}

export const connectionOf = (orm: Holloway) => registryOf(orm).connections.get('default')!;
export const tablesOf = (orm: Holloway) => schemaTools().introspect(connectionOf(orm));
export const tableOf = async (orm: Holloway, name: string) =>
  (await tablesOf(orm)).find((table) => table.name === name)!;

export const store = (orm: Holloway, definition: any, values: object) =>
  orm.getMapper<any>(definition.entity).save(Object.assign(new definition.entity(), values));

export const load = async (orm: Holloway, definition: any): Promise<any[]> =>
  (await orm.getMapper<any>(definition.entity).query().orderBy(definition.primaryKey[0]).get()).map(
    (entity: object) => ({ ...entity }),
  );

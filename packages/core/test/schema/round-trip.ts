import { generated } from './generated-migration';
import { pending, type versions } from './support';

type Open = Awaited<ReturnType<typeof versions>>['open'];

/** Goes from one version of the mappers to the next by a generated migration, back, and forwards again. */
export async function migrateBothWays(open: Open, before: any[], after: any[]) {
  let orm = await open(...after);
  const { length } = await orm.schema.status({ migrations: {} });
  const migrations = { [`step_${length}`]: await generated(orm) };
  await orm.schema.migrate({ migrations });
  expect(await pending(orm)).toEqual([]);
  await orm.schema.rollback({ migrations });
  expect(await pending(await open(...before))).toEqual([]);
  orm = await open(...after);
  await orm.schema.migrate({ migrations });
  expect(await pending(orm)).toEqual([]);
  return orm;
}

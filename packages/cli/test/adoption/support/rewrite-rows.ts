import type { Holloway } from '@holloway/core';
import { type Link, type Model, registryOf } from '@holloway/core/internal';

const mapperOf = (orm: Holloway, { definition }: Model) => orm.getMapper<any>(definition.entity);

const linksOf = (model: Model) => [...model.relations.values()].flatMap(({ branches }) => branches as Link[]);

/** Every row of every entity, with the size of each relation, and without what the database sets at each write. */
export async function loadEverything(orm: Holloway) {
  const rows: Record<string, string[]> = {};
  for (const model of registryOf(orm).catalog.models) {
    const changing = model.columns.filter(({ field }) => field.readBack).map(({ name }) => name);
    const loaded = await mapperOf(orm, model)
      .with([...model.relations.keys()])
      .get();
    rows[model.name] = loaded
      .map((row) => {
        const entries = Object.entries<any>(row).filter(([name]) => !changing.includes(name));
        const summary = (name: string, value: any) =>
          model.relations.has(name) ? [value ?? []].flat().length : value;
        return JSON.stringify(orm.serialize(entries.map(([name, value]) => [name, summary(name, value)])));
      })
      .sort();
  }
  return rows;
}

/** Updates, deletes and inserts again every row and link that can be written, through the mappers alone. */
export async function rewriteEverything(orm: Holloway) {
  const models = parentsFirst(
    registryOf(orm).catalog.models.filter(({ definition }) => !definition.readOnly),
  );
  const rows = new Map<Model, any[]>();
  for (const model of models) rows.set(model, await mapperOf(orm, model).get());

  const attachments: (() => Promise<unknown>)[] = [];
  for (const model of models) {
    for (const { definition, pivot } of linksOf(model)) {
      if (!pivot || pivot.through) continue;
      for (const owner of await mapperOf(orm, model).with(definition.name).get()) {
        const links = () => (mapperOf(orm, model) as any).relation(owner, definition.name);
        const targets = [...owner[definition.name]];
        await links().detach(targets);
        attachments.push(() => links().attach(targets));
      }
    }
  }

  const valuesOf = (model: Model, row: any, withKey: boolean) =>
    Object.fromEntries(
      model.columns
        .filter(
          ({ field }) =>
            !field.generatedAs && (withKey || !(field.primary || field.generated === 'increment')),
        )
        .map(({ name }) => [name, row[name]]),
    );
  for (const model of models.toReversed()) {
    const mapper = mapperOf(orm, model);
    for (const row of rows.get(model)!.toReversed()) {
      const values = valuesOf(model, row, false);
      const itself = model.primaryKey.reduce(
        (query, { name }) => query.where(name, row[name]),
        mapper.query() as any,
      );
      if (Object.keys(values).length > 0) expect(await itself.update(values)).toBe(1);
      await mapper.remove(row);
    }
    expect([model.name, await mapper.count()]).toEqual([model.name, 0]);
  }
  for (const model of models) {
    const blank = () => new (model.definition.entity as any)();
    for (const row of rows.get(model)!)
      await mapperOf(orm, model).store(Object.assign(blank(), valuesOf(model, row, true)));
  }
  for (const attach of attachments) await attach();
}

function parentsFirst(models: Model[]): Model[] {
  const ordered = new Set<Model>();
  const visit = (model: Model) => {
    for (const { holder, target } of linksOf(model))
      if (holder === 'owner' && target !== model) visit(target);
    if (models.includes(model)) ordered.add(model);
  };
  models.forEach(visit);
  return [...ordered];
}

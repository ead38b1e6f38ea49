import { type Caller, Interrupted, shown } from '../caller';
import type { Dice } from '../dice';
import { writeByQuery } from '../model/relation-writes';
import { remove, restore } from '../model/remove';
import { checkTree } from '../model/rows';
import { Store } from '../model/store';
import type { Twin } from '../model/twin';
import { KINDS, PARENTS_OF, type Relation, RELATIONS_OF } from '../schema';
import { type Operation, optionsOf, sameCount } from './operation';
import { pickRow } from './reads';

/** The paths to all that is loaded under these entities. `endsPath` says where one cannot go on. */
function loadedPaths(twins: readonly Twin[], endsPath: (relation: Relation) => boolean, depth = 3): string[] {
  if (twins.length === 0 || depth === 0) return [];
  return RELATIONS_OF[twins[0].kind].flatMap((relation) => {
    if (twins.every(({ values }) => values[relation.name] === undefined)) return [];
    const members = endsPath(relation) ? [] : twins.flatMap((twin) => twin.held(relation));
    const below = loadedPaths(members, endsPath, depth - 1);
    return below.length > 0 ? below.map((path) => `${relation.name}.${path}`) : [relation.name];
  });
}

const isPolymorphic = ({ targets }: Relation) => targets.length > 1;

/** Now and then a listener vetoes the write, or throws, when it has heard of a few entities. */
function mayBeStopped(caller: Caller, dice: Dice, events: [string, string], write: () => Promise<unknown>) {
  if (!dice.oneIn(6)) return write;
  const { orm, kits } = caller.mapping;
  const vetoes = dice.oneIn(2);
  const heardBefore = dice.below(4);
  return async () => {
    let heard = 0;
    const listener = () => heard++ !== heardBefore || (!vetoes && Promise.reject(new Interrupted()));
    const stops = KINDS.map((kind) =>
      orm.on(events[vetoes ? 0 : 1] as any, kits[kind].entity, listener as any),
    );
    try {
      const result = await write();
      if (result === false && heard > heardBefore) throw new Interrupted();
      return result;
    } catch (error: any) {
      throw error.name === 'VetoedError' && heard > heardBefore ? new Interrupted() : error;
    } finally {
      for (const stop of stops) stop();
    }
  };
}

function store(caller: Caller, dice: Dice, roots: Twin[], paths: string[]) {
  const { world, instances, mapping } = caller;
  const unscoped = dice.oneIn(8);
  const [options, text] = optionsOf(paths, unscoped);
  const given = roots.length > 1 ? roots : roots[0];
  const save = () => mapping.mappers[roots[0].kind].save(instances.real(given), options);
  return caller.call({
    text: `save(${shown(given)}${text})`,
    model: () => new Store(world, roots, unscoped).run(paths),
    real: mayBeStopped(caller, dice, ['storing', 'stored'], save),
    returns: (saved) =>
      roots.forEach((root, index) => caller.carryOnWith(roots.length > 1 ? saved[index] : saved, root, true)),
  });
}

export const WRITES: Record<string, Operation> = {
  storeGraph: {
    weight: 14,
    run(caller, dice) {
      const root = caller.pickRoot(dice);
      const paths = loadedPaths([root], isPolymorphic);
      return store(caller, dice, [root], dice.oneIn(5) ? dice.some(paths, 3) : paths);
    },
  },

  storeList: {
    weight: 5,
    run(caller, dice) {
      const twins = [...caller.pickGraph(dice), ...caller.hand];
      const first = dice.pick(twins);
      const roots = [
        ...new Set([
          first,
          ...dice.some(
            twins.filter(({ kind }) => kind === first.kind),
            2,
          ),
        ]),
      ];
      return store(caller, dice, roots, dice.oneIn(2) ? loadedPaths(roots, isPolymorphic) : []);
    },
  },

  remove: {
    weight: 3,
    run(caller, dice) {
      const { world, instances, mapping } = caller;
      const twin = dice.pick(caller.pickGraph(dice));
      const paths = dice.some(
        loadedPaths([twin], (relation) => isPolymorphic(relation) || relation.shape === 'links'),
        2,
      );
      const method = dice.oneIn(3) ? 'forceRemove' : 'remove';
      const unscoped = dice.oneIn(8);
      const [options, text] = optionsOf(paths, unscoped);
      const real = () => mapping.mappers[twin.kind][method](instances.real(twin), options);
      return caller.call({
        text: `${method}(${twin}${text})`,
        model: () => remove(world, twin, paths, method === 'forceRemove', unscoped),
        real: mayBeStopped(caller, dice, ['removing', 'removed'], real),
      });
    },
  },

  restore: {
    weight: 1,
    run(caller, dice) {
      const { world, instances, mapping } = caller;
      const twin = dice.pick(
        instances.twins.filter((other) => other.values.deletedAt || world.rowOf(other)?.deletedAt),
      );
      return caller.call({
        text: `restore(${twin})`,
        model: () => restore(world, twin, false),
        real: () => mapping.mappers[twin.kind].restore(instances.real(twin)),
      });
    },
  },

  /** Changes a row behind its entities, as another request would. */
  writeByQuery: {
    weight: 2,
    run(caller, dice) {
      const { world, mapping } = caller;
      const [kind, id] = pickRow(caller, dice);
      const folderId = dice.pick([null, ...[...world.tables.folder.keys()].sort((a, b) => a - b)]);
      const moves = PARENTS_OF[kind]
        .filter(({ key }) => !key.type)
        .map(({ key }) => ({ [key.id]: folderId }));
      const values = dice.pick([{ points: 50 + dice.below(3) }, ...moves, undefined]);
      const query = mapping.mappers[kind].whereKey(id);
      return caller.call({
        text: `${kind}s.whereKey(${id}).${values ? `update(${JSON.stringify(values)})` : 'delete()'}`,
        model() {
          const row = world.rowOf({ kind, id });
          const count = writeByQuery(world, world.isVisible(row) ? [[kind, row]] : [], values);
          checkTree(world);
          return count;
        },
        real: () => (values ? query.update(values) : query.delete()),
        returns: sameCount,
      });
    },
  },
};

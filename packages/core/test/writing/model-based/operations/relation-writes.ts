// The methods of `mapper.relation(entity, name)`.
import { type Caller, shown } from '../caller';
import type { Dice } from '../dice';
import { relatedRows } from '../model/reads';
import {
  addChild,
  addLinked,
  associate,
  attach,
  detach,
  type Linked,
  sync,
  writeByQuery,
} from '../model/relation-writes';
import { Twin } from '../model/twin';
import { unspecifiedIf } from '../model/world';
import type { KeyedRelation, LinkRelation, Relation } from '../schema';
import { pickRelative } from './edits';
import { type Operation, placesIn, sameCount } from './operation';

/** Now and then the owner is only an object with a key, as a request's URL would give it. */
function pickPlace<Found extends Relation>(
  caller: Caller,
  dice: Dice,
  ...shapes: Relation['shape'][]
): [Twin, Found] {
  const [owner, relation] = dice.pick(
    placesIn<Found>(caller.pickGraph(dice), ({ shape }) => shapes.includes(shape)),
  );
  if (relation.shape === 'parent' || !dice.oneIn(6)) return [owner, relation];
  const { id, label, points } = dice.pick(
    [...caller.world.tables[owner.kind].values()].sort((a, b) => a.id - b.id),
  );
  const stranger = new Twin(owner.kind, { id, label, points });
  caller.instances.create(stranger);
  caller.log(`${stranger} = new ${owner.kind}({ id: ${id} })`);
  return [stranger, relation];
}

function pickLinked(caller: Caller, dice: Dice, { targets: [kind] }: Relation): Linked[] {
  const keys = [...caller.world.tables[kind].keys()].sort((a, b) => a - b);
  const twins = caller.instances.twins.filter((twin) => twin.kind === kind && twin.stored);
  const picked = dice.some<Linked>(dice.oneIn(2) ? twins : keys, 3);
  return [...new Map(picked.map((linked) => [linked instanceof Twin ? linked.id : linked, linked])).values()];
}

function callOn<Expected>(
  caller: Caller,
  [owner, { name }]: [Twin, Relation],
  [method, ...args]: [string, ...unknown[]],
  model: () => Expected,
  returns?: (actual: unknown, expected: Expected) => void,
) {
  const { instances, mapping } = caller;
  const texts = args.map((arg) => (arg?.constructor === Object ? JSON.stringify(arg) : shown(arg)));
  const query = (): any => mapping.mappers[owner.kind].relation(instances.real(owner), name);
  return caller.call({
    text: `relation(${owner}, '${name}').${method}(${texts.join(', ')})`,
    model,
    real: () => query()[method](...instances.real(args)),
    returns,
  });
}

export const RELATION_WRITES: Record<string, Operation> = {
  add: {
    weight: 4,
    run(caller, dice) {
      const place = pickPlace(caller, dice, 'children', 'links');
      const [owner, relation] = place;
      const member = pickRelative(caller, dice, relation, owner);
      return callOn(caller, place, ['add', member], () =>
        relation.shape === 'links'
          ? addLinked(caller.world, owner, relation, member)
          : addChild(caller.world, owner, relation, member),
      );
    },
  },

  associate: {
    weight: 2,
    run(caller, dice) {
      const place = pickPlace<KeyedRelation>(caller, dice, 'parent');
      const [owner, relation] = place;
      const parent = dice.oneIn(3) ? null : pickRelative(caller, dice, relation, owner);
      return callOn(caller, place, parent ? ['associate', parent] : ['dissociate'], () =>
        associate(caller.world, owner, relation, parent),
      );
    },
  },

  attach: {
    weight: 2,
    run(caller, dice) {
      const place = pickPlace<LinkRelation>(caller, dice, 'links');
      const targets = pickLinked(caller, dice, place[1]);
      const level = dice.pick([undefined, 2, 3]);
      return callOn(caller, place, ['attach', targets, { level }], () =>
        attach(caller.world, ...place, targets, level),
      );
    },
  },

  detach: {
    weight: 1,
    run(caller, dice) {
      const place = pickPlace<LinkRelation>(caller, dice, 'links');
      const targets = dice.oneIn(3) ? undefined : pickLinked(caller, dice, place[1]);
      return callOn(
        caller,
        place,
        targets ? ['detach', targets] : ['detach'],
        () => detach(caller.world, ...place, targets),
        sameCount,
      );
    },
  },

  sync: {
    weight: 2,
    run(caller, dice) {
      const place = pickPlace<LinkRelation>(caller, dice, 'links');
      const targets = pickLinked(caller, dice, place[1]);
      return callOn(caller, place, ['sync', targets], () => sync(caller.world, ...place, targets));
    },
  },

  writeThroughRelation: {
    weight: 1,
    run(caller, dice) {
      const { world } = caller;
      const place = pickPlace(caller, dice, 'children', 'links');
      const [owner, relation] = place;
      unspecifiedIf(owner.id === undefined, 'a query of a relation whose owner has no key');
      const values = dice.oneIn(3) ? undefined : { points: 60 + dice.below(3) };
      const model = () => writeByQuery(world, relatedRows(world, relation, owner.values), values);
      return callOn(caller, place, values ? ['update', values] : ['delete'], model, sameCount);
    },
  },
};

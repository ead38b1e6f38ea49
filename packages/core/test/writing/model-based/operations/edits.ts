// What an application does to its entities between calls.
import type { Caller } from '../caller';
import type { Dice } from '../dice';
import { pointerTo, type Twin, valueFor } from '../model/twin';
import { type KeyedRelation, KINDS, type Relation, RELATIONS_OF } from '../schema';
import { type Operation, placesIn } from './operation';

const isList = ({ shape }: Relation) => shape !== 'parent';

function putInto(caller: Caller, dice: Dice, [owner, relation]: [Twin, Relation], member: Twin): void {
  const kept = relation.many ? owner.held(relation).filter((other) => !other.isSameRow(member)) : [];
  caller.edit(owner, relation.name, valueFor(relation, [...kept, member]), dice.oneIn(2));
}

function takeOutOf(caller: Caller, dice: Dice, [owner, relation]: [Twin, Relation], member: Twin) {
  const kept = owner.held(relation).filter((other) => other !== member);
  return caller.edit(owner, relation.name, valueFor(relation, kept), dice.oneIn(2));
}

function pickMember(dice: Dice, graph: readonly Twin[]): [place: [Twin, Relation], member: Twin] {
  const place = dice.pick(
    placesIn(graph, (relation, owner) => isList(relation) && owner.held(relation).length > 0),
  );
  return [place, dice.pick(place[0].held(place[1]))];
}

/** Most often a relation that is loaded. */
function pickList(dice: Dice, graph: readonly Twin[], test: (relation: Relation, owner: Twin) => boolean) {
  const places = placesIn(graph, (relation, owner) => isList(relation) && test(relation, owner));
  const loaded = places.filter(([owner, { name }]) => owner.values[name] !== undefined);
  return dice.pick(dice.oneIn(3) || loaded.length === 0 ? places : loaded);
}

/** One of the graph, or of any other that the caller holds. */
export function pickRelative(caller: Caller, dice: Dice, relation: Relation, owner: Twin): Twin {
  if (dice.oneIn(4)) return caller.create(dice.pick(relation.targets));
  const fitting = caller.instances.twins.filter(
    (twin) => relation.targets.includes(twin.kind) && !twin.isSameRow(owner),
  );
  return fitting.length > 0 ? dice.pick(fitting.reverse()) : caller.create(relation.targets[0]);
}

export const EDITS: Record<string, Operation> = {
  editField: {
    weight: 6,
    run(caller, dice) {
      const twin = dice.pick(caller.pickGraph(dice).slice(0, dice.oneIn(2) ? undefined : 1));
      caller.edit(twin, 'points', twin.values.points + 1);
    },
  },

  /** Between any two lists: of other owners, relations and depths. */
  move: {
    weight: 10,
    run(caller, dice) {
      const graph = caller.pickGraph(dice);
      const [from, member] = pickMember(dice, graph);
      const [owner, relation] = pickList(
        dice,
        graph,
        (other, taker) =>
          other.targets[0] === member.kind &&
          !taker.isSameRow(member) &&
          (taker !== from[0] || other !== from[1]),
      );
      const latest = takeOutOf(caller, dice, from, member);
      putInto(caller, dice, [latest(owner), relation], latest(member));
    },
  },

  takeOut: {
    weight: 4,
    run(caller, dice) {
      const [place, member] = pickMember(dice, caller.pickGraph(dice));
      takeOutOf(caller, dice, place, member);
      caller.hand.push(member);
    },
  },

  putIn: {
    weight: 5,
    run(caller, dice) {
      const place = pickList(dice, caller.pickGraph(dice), () => true);
      const [owner, relation] = place;
      putInto(
        caller,
        dice,
        place,
        dice.oneIn(2) ? pickRelative(caller, dice, relation, owner) : caller.create(relation.targets[0]),
      );
    },
  },

  assignParent: {
    weight: 4,
    run(caller, dice) {
      const [twin, relation] = dice.pick(placesIn(caller.pickGraph(dice), (other) => !isList(other)));
      caller.edit(twin, relation.name, dice.oneIn(4) ? null : pickRelative(caller, dice, relation, twin));
    },
  },

  assignKey: {
    weight: 2,
    run(caller, dice) {
      const places = placesIn<KeyedRelation>(caller.pickGraph(dice), (other) => !isList(other));
      const [twin, { key, targets }] = dice.pick(places);
      const kind = dice.pick(targets);
      const target = dice.oneIn(4)
        ? null
        : { kind, id: dice.pick([...caller.world.tables[kind].keys()].sort((a, b) => a - b)) };
      let edited = twin;
      for (const [field, value] of Object.entries(pointerTo(key, target)))
        if (edited.values[field] !== value) edited = caller.edit(edited, field, value)(edited);
    },
  },

  createGraph: {
    weight: 2,
    run(caller, dice) {
      const kind = dice.pick(KINDS);
      const relations = dice
        .some(RELATIONS_OF[kind], 2)
        .map((relation) => [relation.name, valueFor(relation, [caller.create(dice.pick(relation.targets))])]);
      caller.take(caller.create(kind, Object.fromEntries(relations)));
    },
  },

  switchTenant: {
    weight: 1,
    run(caller) {
      const { world, mapping } = caller;
      world.tenant = mapping.request.tenant = 3 - world.tenant;
      caller.log(`tenant = ${world.tenant}`);
    },
  },
};

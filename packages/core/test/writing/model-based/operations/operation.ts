import type { Caller } from '../caller';
import type { Dice } from '../dice';
import { Mismatch } from '../instances';
import type { Twin } from '../model/twin';
import { type Relation, RELATIONS_OF } from '../schema';

export interface Operation {
  /** How often it is chosen, beside the others. */
  readonly weight: number;
  run(caller: Caller, dice: Dice): unknown;
}

/** Each relation of these entities that passes the test. */
export function placesIn<Found extends Relation = Relation>(
  twins: readonly Twin[],
  test: (relation: Relation, owner: Twin) => boolean,
): [owner: Twin, relation: Found][] {
  return twins.flatMap((owner) =>
    RELATIONS_OF[owner.kind].flatMap((relation): [Twin, Found][] =>
      test(relation, owner) ? [[owner, relation as Found]] : [],
    ),
  );
}

/** The options of a call, and their text. */
export function optionsOf(paths: readonly string[], unscoped: boolean): [options: any, text: string] {
  const options = {
    ...(paths.length > 0 && { with: paths }),
    ...(unscoped && { withoutGlobalScopes: true }),
  };
  return [options, Object.keys(options).length > 0 ? `, ${JSON.stringify(options)}` : ''];
}

export function sameCount(actual: unknown, expected: number): void {
  if (actual !== expected) throw new Mismatch(`The call gave ${actual}, and should give ${expected}.`);
}

import type { History, Step } from './history';

/** Makes a failing history as simple as it can be while it still fails. Gives the last failure. */
export async function shrink(
  history: History,
  failure: string,
  failureOf: (history: History) => Promise<string | undefined>,
): Promise<string> {
  // Going on from the same place, and not from the start, keeps the number of tries near linear.
  for (let shrunk = true; shrunk;) {
    shrunk = false;
    for (let index = 0, candidates = simpler(history); index < candidates.length; index++) {
      const found = await failureOf(candidates[index]);
      if (!found) continue;
      [history, failure, shrunk] = [candidates[index--], found, true];
      candidates = simpler(history);
    }
  }
  return failure;
}

function simpler(history: History): History[] {
  return [
    ...[...fewerSteps(history.steps), ...lowerRolls(history.steps)].map((steps) => ({ ...history, steps })),
    ...(history.identityMap ? [{ ...history, identityMap: false }] : []),
  ];
}

function replacing(steps: readonly Step[], replacementsOf: (step: Step) => (readonly Step[])[]): Step[][] {
  return steps.flatMap((step, index) =>
    replacementsOf(step).map((others) => steps.toSpliced(index, 1, ...others)),
  );
}

function fewerSteps(steps: readonly Step[]): Step[][] {
  return replacing(steps, (step) =>
    'fate' in step
      ? [[], step.steps, ...fewerSteps(step.steps).map((inner) => [{ ...step, steps: inner }])]
      : [[]],
  );
}

function lowerRolls(steps: readonly Step[]): Step[][] {
  return replacing(steps, (step) =>
    'fate' in step
      ? lowerRolls(step.steps).map((inner) => [{ ...step, steps: inner }])
      : step.rolls.flatMap((roll, at) => (roll > 0 ? [[{ ...step, rolls: step.rolls.with(at, 0) }]] : [])),
  );
}

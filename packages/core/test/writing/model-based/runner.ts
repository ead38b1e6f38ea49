import { inspect } from 'node:util';
import { SerializationError } from '@holloway/core';
import { rolledBack } from '../support';
import { Caller } from './caller';
import { Dice } from './dice';
import { type History, OPERATIONS, type Step } from './history';
import { Mismatch } from './instances';
import type { Mapping } from './mapping';
import { type Row, sameValue, type Twin } from './model/twin';
import { Unspecified } from './model/world';
import { resetTables } from './tables';

/** How often each operation ran, each kind of transaction ended, and each reason left a step out. */
export type Tally = Map<string, number>;

/** Plays a history on the ORM and on the model. If they disagree, it says how, and lists the steps that led there. */
export async function play(
  mapping: Mapping,
  history: History,
  tally: Tally = new Map(),
): Promise<string | undefined> {
  const { orm, pattern, variant } = mapping;
  const { identityMap, steps } = history;
  await resetTables(orm);
  const caller = new Caller(mapping, identityMap);
  try {
    await orm.context(() => new Runner(caller, tally).run(steps), { identityMap });
  } catch (error) {
    const setting = `${pattern.name} entities, ${variant.name}${identityMap ? ', identity map' : ''}`;
    const fault = error instanceof Mismatch ? error.message : inspect(error);
    return [`${fault}\nWith ${setting}:`, ...caller.trace].join('\n  ');
  }
}

class Runner {
  constructor(
    private readonly caller: Caller,
    private readonly tally: Tally,
  ) {}

  async run(steps: readonly Step[]): Promise<void> {
    for (const step of steps) {
      if ('fate' in step) {
        await this.#transaction(step);
        continue;
      }
      try {
        await OPERATIONS[step.operation].run(this.caller, new Dice(step.rolls));
        this.#count(step.operation);
      } catch (thrown) {
        if (!(thrown instanceof Unspecified)) throw thrown;
        this.#count(`left out: ${thrown.reason}`);
      }
    }
  }

  #count(name: string): void {
    this.tally.set(name, (this.tally.get(name) ?? 0) + 1);
  }

  async #transaction({ fate: wanted, steps }: Extract<Step, { fate: string }>): Promise<void> {
    const { caller } = this;
    const { world, mapping } = caller;
    const fate = wanted === 'is retried' && world.depth > 0 ? 'rolls back' : wanted;
    const mark = world.mark();
    const body = async () => {
      world.depth++;
      await this.run(steps);
      world.depth--;
    };

    caller.log(`${world.depth > 0 ? 'savepoint' : 'transaction'} that ${fate}:`);
    if (fate === 'commits') await mapping.orm.transaction(body);
    else if (fate === 'is retried') await this.#retried(body);
    else {
      await rolledBack(mapping.orm, body);
      world.rollBackTo(mark);
    }
    if (world.depth === 0) world.commit();
    caller.log('(ended)');
    await caller.compare();
    this.#count(fate);
  }

  async #retried(body: () => Promise<void>): Promise<void> {
    const { caller } = this;
    const { world, mapping } = caller;
    const mark = world.mark();
    const hand = [...caller.hand];
    const earlier = new Map(caller.instances.twins.map((twin): [Twin, Row] => [twin, { ...twin.values }]));
    const loadedEarlier = new Map(caller.instances.twins.map((twin) => [twin, twin.loaded]));
    caller.edits.length = 0;
    world.editedUnread.clear();

    let failed = false;
    const attempt = async () => {
      if (!failed) {
        await body();
        failed = true;
        throw new SerializationError('A conflict.', { sql: 'commit' });
      }
      world.rollBackTo(mark);
      for (const [twin, name] of caller.edits) {
        // An edit to what the attempt loaded has no earlier state to go back to.
        if (!sameValue((loadedEarlier.get(twin) ?? twin.loaded)[name], twin.loaded[name]))
          world.editedUnread.add(twin);
        const before = earlier.get(twin) ?? { ...twin.stored, ...twin.loaded };
        world.failedEdits.set(twin, { ...world.failedEdits.get(twin), [name]: before[name] });
      }
      world.readInTransaction.clear();
      caller.hand = hand;
      caller.log('the retry:');
      await body();
    };
    await mapping.orm.transaction(attempt, { retries: 1 });
    world.failedEdits.clear();
  }
}

import { DefinitionError } from '../errors';
import type { Holloway } from '../holloway';
import type { Model } from '../model/model';
import type { Plan } from '../query/plan/plan';

/** What ties a mapper to its registry. It is kept off the mapper, whose every member is public and overridable. */
export interface Binding {
  readonly model: Model;
  readonly orm: Holloway;
  readonly blank: Plan;
  readonly clock: () => Date;
  readonly isClosed: () => boolean;
}

const bindings = new WeakMap<object, Binding>();
/** What constructors asked for before there was a model to ask. Kept, as a singleton may serve a later registry. */
const setUpSteps = new WeakMap<object, ((model: Model) => void)[]>();

export function bindingOf(mapper: object): Binding {
  const binding = bindings.get(mapper);
  if (binding) return binding;
  throw new DefinitionError(
    `${mapper.constructor.name} is not connected. List it in \`mappers\` and take it from orm.getMapper; query in boot() or later, not in its constructor.`,
  );
}

export function bind(mapper: object, binding: Binding): void {
  if (bindings.get(mapper)?.isClosed() === false) {
    throw new DefinitionError(
      `This ${mapper.constructor.name} already serves an open registry. Give each registry its own instance.`,
    );
  }
  bindings.set(mapper, binding);
  for (const step of setUpSteps.get(mapper) ?? []) step(binding.model);
}

export function whenBound(mapper: object, step: (model: Model) => void): void {
  const binding = bindings.get(mapper);
  if (binding) step(binding.model);
  else setUpSteps.set(mapper, [...(setUpSteps.get(mapper) ?? []), step]);
}

import { DefinitionError } from '../errors';

export type Refuse = (problem: string) => never;

/** Throws about one class or property, which each message then names first. */
export function refusal(subject: string): Refuse {
  return (problem) => {
    throw new DefinitionError(`${subject}: ${problem}`);
  };
}

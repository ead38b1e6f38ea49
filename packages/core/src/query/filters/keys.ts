import type { KeyLists } from '../../adapter/dialects/dialect';
import { InvalidQueryError, InvalidValueError } from '../../errors';
import type { Scalar } from '../../fields/codec';
import type { Model } from '../../model/model';
import { describe } from '../../support/messages';
import type { Properties } from '../../support/objects';
import { and, compare, type Condition, inList, NEVER } from './condition';
import { rowOperand } from '../plan/plan';

export function checkKeyed(model: Model, action: string): void {
  if (model.primaryKey.length > 0) return;
  throw new InvalidQueryError(
    `${model.name} has no primary key, which ${action} needs. Mark a field with \`primary: true\`.`,
  );
}

/** The parts of a key, ready to bind; `undefined` for a key with a null part, which no row has. */
export function keyParts(model: Model, key: unknown, primaryKey = model.primaryKey): Scalar[] | undefined {
  if (key === null) return undefined;
  if (key === undefined)
    throw new InvalidValueError(`The key of ${model.name} is undefined. Check where it comes from.`);
  if (primaryKey.length === 1) return [primaryKey[0].operand(key)];
  if (typeof key !== 'object' || Array.isArray(key)) {
    const example = primaryKey.map(({ name }) => `${name}: …`).join(', ');
    throw new InvalidValueError(
      `${model.name} has a composite key. Write it as { ${example} }, not as ${describe(key)}.`,
    );
  }
  const parts = primaryKey.map(({ name }) =>
    name in key
      ? (key as Properties)[name]
      : name.split('.').reduce<unknown>((holder, step) => (holder as Properties | undefined)?.[step], key),
  );
  if (parts.includes(undefined)) {
    const missing = primaryKey[parts.indexOf(undefined)].name;
    throw new InvalidValueError(`${model.name} has a composite key, and this one lacks ${missing}.`);
  }
  return parts.includes(null) ? undefined : parts.map((part, index) => primaryKey[index].operand(part));
}

export function keyCondition(model: Model, key: unknown): Condition {
  checkKeyed(model, 'finding by key');
  const parts = keyParts(model, key);
  return parts
    ? and(model.primaryKey.map((column, index) => compare(rowOperand(column), '=', parts[index])))
    : NEVER;
}

export function keysCondition(model: Model, keys: unknown): Condition {
  checkKeyed(model, 'finding by key');
  if (!Array.isArray(keys))
    throw new InvalidValueError(`Expected a list of ${model.name} keys, but got ${describe(keys)}.`);
  const parts = Array.from(keys, (key) => keyParts(model, key)).filter((key) => key !== undefined);
  const lists: KeyLists = model.primaryKey.map((_, index) => parts.map((key) => key[index]));
  return inList(model, model.primaryKey.map(rowOperand), lists);
}

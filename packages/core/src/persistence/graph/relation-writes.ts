import { InvalidQueryError } from '../../errors';
import type { Model } from '../../model/model';
import { type Link, nameOf, type Relation } from '../../model/relation';
import { linksOf } from '../../relations/relation-plan';
import { runWrite, type WriteOperation } from '../write-operation';
import { orThrowVeto } from '../writes';

/** One write of `mapper.relation(owner, name)`. */
export interface RelationCall {
  readonly operation: WriteOperation;
  /** The owner's own class. */
  readonly model: Model;
  readonly owner: object;
  readonly relation: Relation;
  /** The relation's first link. Only a morph-to has more. */
  readonly link: Link;
}

const METHODS = ['attach', 'detach', 'sync', 'updatePivot', 'add', 'associate', 'dissociate'] as const;

/** The writes of one entity's relation. Each is all or nothing, and keeps the relation in step if it is loaded. */
export function relationWrites(
  model: Model,
  owner: object,
  relation: Relation,
): Record<string, (...args: unknown[]) => Promise<unknown>> {
  const [link] = linksOf(relation);
  const { writes, writtenModel } = link.kind;
  const write = (method: (typeof METHODS)[number], args: unknown[]): Promise<unknown> => {
    const own = writes[method];
    if (own)
      return runWrite(writtenModel(link), 'ambient', false, (operation) =>
        own({ operation, model, owner, relation, link }, ...args),
      );
    const fitting = METHODS.filter((name) => writes[name])
      .join(', ')
      .replace(/, (\w+)$/, ' or $1');
    throw new InvalidQueryError(
      `${nameOf(relation)} is a ${link.definition.kind} relation, which has no ${method}. Use ${fitting}.`,
    );
  };
  return Object.fromEntries(
    METHODS.map((method) => [method, (...args: unknown[]) => orThrowVeto(() => write(method, args))]),
  );
}

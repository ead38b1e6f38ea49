import type { Scalar } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';

export type Stamped = readonly (readonly [column: Column, raw: Scalar | null])[];

export function stampsOf(model: Model, when: 'onInsert' | 'onUpdate'): Stamped {
  return model.behaviors.flatMap((behavior) =>
    Object.entries(behavior[when]?.(model.mapper) ?? {})
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [model.column(name), model.column(name).encodeStamp(value)] as const),
  );
}

/** Asks each class's behaviours once for a whole write, and only if they are needed. */
export function lazyStamps(when: 'onInsert' | 'onUpdate'): (model: Model) => Stamped {
  const known = new Map<Model, Stamped>();
  return (model) => {
    let stamps = known.get(model);
    if (!stamps) known.set(model, (stamps = stampsOf(model, when)));
    return stamps;
  };
}

/** The fields that behaviours bring and fill in, such as timestamps. */
export function stampedColumns(model: Model): Column[] {
  const stamping = model.behaviors.filter(({ onInsert, onUpdate }) => onInsert ?? onUpdate);
  return stamping.flatMap(({ fields = {} }) =>
    Object.keys(fields).flatMap((name) => model.columnsUnder(name)),
  );
}

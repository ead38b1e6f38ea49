import { generate } from '../../support/generate';
import type { Hydrator } from './hydrator';
import type { Layout } from './layout';
import { HOST_SOURCE, trackerOf } from '../tracking/tracker';

const UNCHANGED = {
  string: "typeof v === 'string'",
  number: 'Number.isFinite(v)',
  int32: "typeof v === 'number' && (v | 0) === v",
};

/** V8 keeps at most 252 fields inside an object, and each column takes two. */
const WIDEST_PACKED = 100;

/** For plain entities: a constructor with one assignment for each property, several times faster than a loop. */
export function generatedHydrator(layout: Layout): Hydrator | undefined {
  const { model } = layout;
  const { slot } = trackerOf(model);
  if (!slot || !model.plain || model.family.length > 1 || layout.pivot) return undefined;
  const columns = [...layout.columns, ...layout.aggregates];
  const fields = columns.map(({ name, codec }, index) => {
    const decode = `c${index}.decode(v)`;
    const value = codec.unchangedWhen ? `${UNCHANGED[codec.unchangedWhen]} ? v : ${decode}` : decode;
    return `v = row[${index}]; this[${JSON.stringify(name)}] = ${value};`;
  });
  const relations = layout.relations.map(
    (name, index) => `this[${JSON.stringify(name)}] = relations[${index}].values[i];`,
  );
  const { packer, room } = packing(layout);
  const scope = { prototype: model.definition.entity.prototype, SnapshotSlot: slot, layout };
  // V8 sizes an object by the assignments in its constructor's text, so those that never run make room for the snapshot.
  return generate<Hydrator>(
    { ...Object.fromEntries(columns.map((column, index) => [`c${index}`, column])), ...scope },
    `function Entity(row, relations, i) {
       let v; ${[...fields, ...relations].join(' ')}
       if (false) { ${'this.room = 0;'.repeat(room)} }
     }
     Entity.prototype = prototype;
     ${packer}
     return function hydrate(rows, relations) {
       const entities = new Array(rows.length);
       for (let i = 0; i < rows.length; i++) {
         const entity = new Entity(rows[i], relations, i);
         new Packed(entity, rows[i], relations, i);
         new SnapshotSlot(entity, Packed.unpack);
         entities[i] = entity;
       }
       return entities;
     };`,
  );
}

/**
 * The source of a class that copies a row's values into private fields of its entity. The row itself can then
 * die young, and the garbage collector has one object to move for each entity instead of three.
 */
function packing({ columns, relations }: Layout): { packer: string; room: number } {
  const whole = columns.length > WIDEST_PACKED;
  const raws = whole ? ['row'] : columns.map((_, index) => `row[${index}]`);
  const values = [...raws, ...relations.map((_, index) => `relations[${index}].originals[i]`)];
  const reads = values.map((_, index) => `entity.#v${index}`);
  const row = whole ? reads[0] : `[${reads.slice(0, raws.length).join()}]`;
  const related = relations.length > 0 ? `[${reads.slice(raws.length).join()}]` : 'undefined';
  const packer = `${HOST_SOURCE}
    class Packed extends Host {
      ${values.map((_, index) => `#v${index};`).join(' ')}
      constructor(entity, row, relations, i) {
        super(entity);
        ${values.map((value, index) => `this.#v${index} = ${value};`).join(' ')}
      }
      static unpack(entity) {
        const snapshot = { row: ${row}, shape: layout, related: ${related} };
        ${reads.map((read) => `${read} = undefined;`).join(' ')}
        return snapshot;
      }
    }`;
  return { packer, room: values.length + 1 };
}

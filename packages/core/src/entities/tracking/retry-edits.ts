import { transactionsOf } from '../../adapter/ambient';
import type { Row } from '../../adapter/session';
import type { Transaction } from '../../adapter/transactions/transaction';
import type { Raw } from '../../fields/codec';
import type { Column } from '../../model/column';
import type { Model } from '../../model/model';
import { isLink, type Relation } from '../../model/relation';
import { memoize } from '../../support/memoize';
import { present, readValues } from '../access/read-entity';
import {
  editableState,
  heldBy,
  type RelationState,
  resetRelation,
  sameContents,
  setLoaded,
} from '../relation-state';
import { editedColumns } from './changes';
import { encoded, NO_JOURNAL } from './journal';
import { refreshFields } from './refresh-entity';
import { indexedShape, rawOf, type Snapshot, withRaws } from './snapshot';
import { trackerOf } from './tracker';

/** An entity as it stood when an attempt first read its row. */
interface Checkpoint {
  /** Its snapshot, with the pending edits written in. */
  readonly values: Snapshot;
  readonly edited: readonly Column[];
  readonly relations: readonly {
    readonly relation: Relation;
    readonly state: RelationState | undefined;
    readonly held: Held;
  }[];
}

type Held = ReturnType<typeof heldBy>;

/**
 * Under the identity map, a retry would read a row and get the instance that the failed attempt has edited, and
 * so apply `balance -= 10` twice. This notes what an attempt edits after reading a row, and drops that when a
 * later attempt reads the row. Edits from before the transaction stay.
 */
class RetryEdits {
  readonly #watched = new Set<object>();
  readonly #drops = new Map<object, () => void>();
  /** The outermost level of the running attempt. */
  attempt!: Transaction;

  beforeReading(model: Model, entity: object): void {
    if (this.#watched.has(entity)) return;
    this.#watched.add(entity);
    this.#drops.get(entity)?.();
    this.#drops.delete(entity);
    const checkpoint = checkpointOf(model, entity);
    // By the time this runs, the ORM's later changes are undone, so what differs is the caller's.
    this.attempt.onRollback(() => {
      this.#watched.delete(entity);
      const drops = [
        dropOfFieldEdits(model, entity, checkpoint),
        ...dropsOfRelationEdits(model, entity, checkpoint),
      ];
      this.#drops.set(entity, () => drops.forEach((drop) => drop()));
    });
  }
}

const editsOf = memoize<object, RetryEdits>(() => new RetryEdits());

/** One for each transaction around the caller that may be run again. */
export function retriesAround({ connection }: Model): RetryEdits[] {
  return transactionsOf(connection.owner).flatMap((attempt) =>
    attempt.attempts ? [Object.assign(editsOf(attempt.attempts), { attempt })] : [],
  );
}

function rawFor(column: Column, value: unknown): Raw {
  return present(value) === null ? null : encoded(column, value);
}

function checkpointOf(model: Model, entity: object): Checkpoint {
  const snapshot = trackerOf(model).get(entity) as Snapshot;
  const values = readValues(model, entity);
  const edited = editedColumns(model, values, snapshot);
  const raws: Row = [];
  for (const column of edited) raws[column.index] = rawFor(column, values[column.index]);
  const relations = [...model.relations.values()]
    .filter(({ branches }) => branches.every(isLink))
    .map((relation) => ({
      relation,
      state: editableState(model, entity, relation),
      held: heldBy(model, entity, relation),
    }));
  return { values: withRaws(snapshot, raws), edited, relations };
}

function dropOfFieldEdits(model: Model, entity: object, checkpoint: Checkpoint): () => void {
  const tracker = trackerOf(model);
  const snapshot = tracker.get(entity);
  const left = readValues(model, entity);
  const edits = [...new Set([...checkpoint.edited, ...editedColumns(model, left, snapshot)])]
    .filter((column) => left[column.index] !== undefined)
    .filter((column) => !column.holds(rawOf(checkpoint.values, column), present(left[column.index])))
    .map((column) => ({ column, raw: rawFor(column, left[column.index]) }));
  return () => {
    const values = readValues(model, entity);
    const now = tracker.get(entity);
    const pending = editedColumns(model, values, now);
    const row: Row = [];
    for (const { column, raw } of edits) {
      const value = values[column.index];
      // What the new attempt has set, or has already stored, is its own.
      const untouched =
        value === left[column.index] && raw === undefined
          ? true
          : value !== undefined && column.holds(raw, present(value));
      if (untouched && (now === snapshot || pending.includes(column)))
        row[column.index] = rawOf(checkpoint.values, column);
    }
    refreshFields(NO_JOURNAL, model, entity, { row, shape: indexedShape(model.root) }, () => false);
  };
}

function dropsOfRelationEdits(model: Model, entity: object, { relations }: Checkpoint): (() => void)[] {
  return relations.flatMap(({ relation, state, held }) => {
    const left = heldBy(model, entity, relation);
    if (sameContents(held, left)) return [];
    return () => {
      if (!sameContents(left, heldBy(model, entity, relation))) return;
      if (state) resetRelation(NO_JOURNAL, model, entity, relation, state);
      else setLoaded(NO_JOURNAL, model, entity, relation, undefined, undefined);
    };
  });
}

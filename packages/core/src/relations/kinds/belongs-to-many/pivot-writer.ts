import { readField, readValues, toIdentifier } from '../../../entities/access/read-entity';
import { buildEntity } from '../../../entities/hydration/build-entity';
import { changedColumns } from '../../../entities/tracking/changes';
import { matchKey, rawOf, type Snapshot } from '../../../entities/tracking/snapshot';
import { trackerOf } from '../../../entities/tracking/tracker';
import { InvalidValueError } from '../../../errors';
import type { MatchKey, Scalar } from '../../../fields/codec';
import type { Column } from '../../../model/column';
import { type Link, nameOf, type Pivot } from '../../../model/relation';
import { storeThroughMapper } from '../../../persistence/entities/dispatch';
import { removeEntities } from '../../../persistence/entities/remove';
import type { WriteOperation } from '../../../persistence/write-operation';
import { inList } from '../../../query/filters/condition';
import { keyParts } from '../../../query/filters/keys';
import { withoutEagerLoads } from '../../../query/loads/eager-loads';
import { blankPlan, requiring, revise, rowOperand } from '../../../query/plan/plan';
import { pivotPlan, resolvePlan } from '../../../query/scopes/resolve-plan';
import { finishLoad, rootNode } from '../../../reading/read';
import { describe } from '../../../support/messages';
import { isPlainObject, type Properties } from '../../../support/objects';
import { fetchByKeys } from '../../fetch-rows';
import { keyConversion, KeySet } from '../../key-set';
import { keyFor } from '../../relation-plan';

/** The two keys of a pivot's row, as its columns take them. */
export type Pair = readonly Scalar[];

export interface WantedLink {
  readonly pair: Pair;
  readonly values: unknown;
}

/**
 * Writes a many-to-many's pivot. Its rows are handled as entities even where no class maps them, so batching,
 * change tracking and a `through` entity's events and timestamps all come from the ordinary write path.
 */
export class PivotWriter {
  readonly pivot: Pivot;
  readonly #columns: readonly Column[];

  constructor(
    private readonly operation: WriteOperation,
    readonly link: Link,
  ) {
    this.pivot = link.pivot as Pivot;
    this.#columns = [...this.pivot.ownerColumns, ...this.pivot.targetColumns];
  }

  ownerKey(owner: object): Scalar[] {
    const { link, pivot } = this;
    return keyFor(link.owner, owner, link.ownerColumns, pivot.ownerColumns) ?? this.#refuse(owner);
  }

  /** `related` is an entity or a key. */
  targetKey(related: unknown): Scalar[] {
    const { target, targetColumns } = this.link;
    if (this.isEntity(related))
      return keyFor(target, related, targetColumns, this.pivot.targetColumns) ?? this.#refuse(related);
    const parts = keyParts(target, related, targetColumns)?.map((part, index) =>
      keyConversion(targetColumns[index], this.pivot.targetColumns[index])(part),
    );
    return parts && !parts.includes(undefined) ? (parts as Scalar[]) : this.#refuse(related);
  }

  isEntity(related: unknown): related is object {
    return related instanceof (this.link.target.definition.entity as new () => object);
  }

  keyOf(pair: Pair): MatchKey {
    return matchKey(this.#columns, (_, index) => pair[index]);
  }

  /** Stands for a link's row, whichever relation and whichever side it is seen from. */
  rowOf(pair: Pair): string {
    const keys = this.#columns.map((column, index) => [column.column, String(column.key(pair[index]))]);
    const fixed = this.pivot.fixed.map(([column, value]) => [column.column, String(column.encode(value))]);
    return JSON.stringify([...keys, ...fixed].sort());
  }

  pairOf(row: object): Pair {
    const snapshot = trackerOf(this.pivot.model).get(row) as Snapshot;
    return this.#columns.map((column) => column.rebind(rawOf(snapshot, column)));
  }

  /** The target's key as the user would write it. */
  identifierOf(pair: Pair): unknown {
    const { targetColumns } = this.link;
    const parts = pair.slice(this.pivot.ownerColumns.length);
    return toIdentifier(targetColumns, (column) => column.decode(parts[targetColumns.indexOf(column)]));
  }

  /** The existing rows of each pair. */
  async find(pairs: readonly Pair[], withTrashed = false): Promise<object[][]> {
    return this.#fetch(this.#columns, pairs, withTrashed);
  }

  /** An owner's rows whose targets the relation can see. */
  async visibleRows(ownerKey: readonly Scalar[]): Promise<object[]> {
    const [rows] = await this.#fetch(this.pivot.ownerColumns, [ownerKey], false);
    const { link, pivot, operation } = this;
    const scoped = resolvePlan(blankPlan(link.target, link));
    if (scoped.requiredConditions.length === 0 || rows.length === 0) return rows;
    const keySet = new KeySet(link.targetColumns);
    const keys = rows.map((row) => this.pairOf(row).slice(ownerKey.length));
    const positions = keySet.addRows(keys, pivot.targetColumns, [...pivot.targetColumns.keys()]);
    const joined = scoped.pivot?.model.connection === link.target.connection;
    const own = joined
      ? requiring(
          scoped.pivot,
          inList(
            pivot.model,
            pivot.ownerColumns.map(rowOperand),
            ownerKey.map((part) => [part]),
          ),
        )
      : undefined;
    const plan = revise(scoped, { pivot: own, orders: [], limit: undefined, offset: undefined });
    const visible = new Set(
      (await fetchByKeys({ plan }, link.targetColumns.map(rowOperand), keySet, operation.route)).keys,
    );
    return rows.filter((_, index) => visible.has(positions[index]));
  }

  /** Makes the links that are missing, and brings the values of the others up to date. */
  async ensure(wanted: readonly WantedLink[]): Promise<{ made: Pair[]; updated: Pair[] }> {
    const { operation, pivot } = this;
    const { model } = pivot;
    const distinct = [...new Map(wanted.map((link) => [this.keyOf(link.pair), link])).values()];
    const found = await this.find(
      distinct.map(({ pair }) => pair),
      true,
    );
    const outcome = { made: [] as Pair[], updated: [] as Pair[] };
    const [created, changed, revived]: object[][] = [[], [], []];
    distinct.forEach(({ pair, values }, index) => {
      const live = found[index].filter(
        (row) => !model.deletedAt || readField(model, row, model.deletedAt.name) === null,
      );
      const rows = live.length > 0 ? live : found[index].slice(0, 1);
      const edited = rows.filter((row) => this.edit(row, values));
      changed.push(...edited);
      if (rows.length === 0) created.push(this.#newRow(pair, values));
      else if (live.length === 0) revived.push(rows[0]);
      if (live.length === 0) outcome.made.push(pair);
      else if (edited.length > 0) outcome.updated.push(pair);
    });
    if (revived.length > 0) await removeEntities(operation, model, revived, 'restore');
    if (changed.length > 0) await storeThroughMapper(operation, model, changed);
    if (created.length > 0) await storeThroughMapper(operation, model, created, { kind: 'insert' });
    return outcome;
  }

  /** Sets a row's values; true if any changed. */
  edit(row: object, values: unknown): boolean {
    const { model } = this.pivot;
    for (const [name, value] of Object.entries(this.checkValues(values)))
      this.operation.set(model, row, name, value);
    return changedColumns(model, readValues(model, row), trackerOf(model).get(row)).length > 0;
  }

  async remove(rows: readonly object[]): Promise<void> {
    if (rows.length > 0) await removeEntities(this.operation, this.pivot.model, rows, 'remove');
  }

  /** The values that are set, if all are the pivot's own to take. */
  checkValues(values: unknown = {}): Properties {
    const { model, extra, fixed } = this.pivot;
    if (!isPlainObject(values))
      throw new InvalidValueError(
        `The pivot values of ${nameOf(this.link)} are an object, not ${describe(values)}.`,
      );
    const entries = Object.entries(values).filter(([, value]) => value !== undefined);
    for (const [name, value] of entries) {
      const column = model.column(name);
      if (!extra.includes(column))
        throw column.invalid('it is a key of the link; detach and attach to change it');
      const constraint = fixed.find(([other]) => other === column);
      if (constraint && !column.holds(column.encode(constraint[1]), value))
        throw column.invalid("the relation's `pivotConstraints` fix it; use a relation without them");
    }
    return Object.fromEntries(entries);
  }

  #newRow(pair: Pair, values: unknown): object {
    const { model, fixed } = this.pivot;
    const keys = this.#columns.map((column, index) => [column.name, column.decode(pair[index])] as const);
    const given = Object.entries(this.checkValues(values));
    return buildEntity(
      model,
      Object.fromEntries([...given, ...fixed.map(([{ name }, value]) => [name, value] as const), ...keys]),
    );
  }

  async #fetch(columns: readonly Column[], keys: readonly Pair[], withTrashed: boolean): Promise<object[][]> {
    const { route } = this.operation;
    const keySet = new KeySet(columns);
    const positions = keys.map((key) => keySet.add(key));
    const plan = withoutEagerLoads(pivotPlan(this.link, this.operation.withoutGlobalScopes));
    const node = rootNode(resolvePlan(withTrashed ? revise(plan, { trashed: 'with' }) : plan));
    const matches = await fetchByKeys(node, columns.map(rowOperand), keySet, route);
    const rows = await finishLoad(node, matches.rows, { route, identityMap: undefined, loaded: [] });
    const groups = Array.from({ length: keySet.size }, (): object[] => []);
    rows.forEach((row, index) => groups[matches.keys[index]].push(row));
    return positions.map((position) => groups[position]);
  }

  #refuse(value: unknown): never {
    throw new InvalidValueError(
      `${nameOf(this.link)} cannot link ${describe(value)}: its key is null, or does not fit the pivot.`,
    );
  }
}

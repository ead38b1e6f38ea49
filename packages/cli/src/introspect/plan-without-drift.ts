import type { MapperDefinition, SchemaChange } from '@holloway/core';
import {
  type AdoptedDatabase,
  type AdoptedTable,
  groupBy,
  tableKey,
  tableLabel,
} from '@holloway/core/internal';
import { CommandError } from '../errors';
import { definePlans } from './define-plans';
import type { EntityPlan } from './entity-plan';
import { type Note, warningsFor } from './notes';
import { holdsOnlyLinks, needsNoEntity, pivotKeys } from './pivots';
import { EntityPlanner } from './plan-entity';
import { addBelongsTo, addInverse, addManyToMany } from './plan-relations';
import { referencesOf } from './references';

export interface Plan {
  readonly entities: readonly EntityPlan[];
  readonly warnings: readonly string[];
  /** The keys of the pivot tables that relations name in `table`. */
  readonly namedPivots: ReadonlySet<string>;
}

/** Tables, by key, whose plainest mapping turned out not to match them. */
interface Concessions {
  readonly pivotEntities: Set<string>;
  /** Their checks and their indexes with expressions stay undeclared. */
  readonly withoutSql: Set<string>;
  /** With the first change that a sync would have made. */
  readonly unmanaged: Map<string, string>;
}

const CONSTRAINT_CHANGE = /^(?:(?:add|drop)Check|(?:create|drop)Index)$/;

/**
 * Plans the entities and tries them against the database, so that a sync right after adopting them changes nothing.
 * A pivot that differs gets an entity of its own, and an entity that differs gets `manageSchema: false`.
 */
export async function planWithoutDrift(
  database: AdoptedDatabase,
  diff: (definitions: readonly MapperDefinition[]) => Promise<SchemaChange[]>,
): Promise<Plan> {
  const concessions: Concessions = { pivotEntities: new Set(), withoutSql: new Set(), unmanaged: new Map() };
  const { pivotEntities, withoutSql, unmanaged } = concessions;
  const countConcessions = (): number => pivotEntities.size + withoutSql.size + unmanaged.size;
  for (;;) {
    const plan = planEntities(database, concessions);
    const changes = await diff(definePlans(plan.entities));
    if (changes.length === 0) return plan;

    const before = countConcessions();
    for (const [key, own] of groupBy(changes, ({ schema, table }) => tableKey({ schema, name: table }))) {
      if (plan.namedPivots.has(key)) pivotEntities.add(key);
      else if (!withoutSql.has(key) && own.some(({ kind }) => CONSTRAINT_CHANGE.test(kind)))
        withoutSql.add(key);
      else if (!unmanaged.has(key)) unmanaged.set(key, own[0].description);
    }
    if (countConcessions() === before) {
      throw new CommandError(
        `No entities were written, because they would not match the database (${changes[0].description}).`,
      );
    }
  }
}

function planEntities(
  database: AdoptedDatabase,
  { pivotEntities, withoutSql, unmanaged }: Concessions,
): Plan {
  const planner = new EntityPlanner();
  const plans = new Map<string, EntityPlan>();
  const notes: Note[] = [...database.findings];
  // Where names collide, a table has the first claim before a view, and the connection's own schema before others.
  const rank = ({ view, schema }: AdoptedTable): number => 2 * Number(view) + Number(schema !== undefined);
  const tables = database.tables.toSorted(
    (a, b) => rank(a) - rank(b) || (tableLabel(a) < tableLabel(b) ? -1 : 1),
  );
  for (const table of tables) {
    const key = tableKey(table);
    const plan = planner.plan(table, withoutSql.has(key));
    if (typeof plan === 'string') notes.push({ kind: 'noEntity', table, detail: plan });
    else plans.set(key, leftAlone(plan, unmanaged.get(key)));
  }

  const references = new Map([...plans.values()].map((plan) => [plan, referencesOf(plan, plans)]));
  const parents = new Set([...references.values()].flat().map(({ parent }) => parent));
  const pivots = [...references].flatMap(([plan, own]) => {
    const keys = pivotKeys(plan, own);
    if (!keys) return [];
    const canBeNamed = holdsOnlyLinks(keys) && !parents.has(plan) && !pivotEntities.has(tableKey(plan.table));
    const dissolved = canBeNamed && needsNoEntity(plan);
    // Links cannot be written through an entity without a key, which then only describes the table.
    return { plan, keys, dissolved, named: dissolved || (canBeNamed && plan.key.length === 0) };
  });
  for (const { plan } of pivots.filter(({ dissolved }) => dissolved)) references.delete(plan);

  for (const own of references.values()) own.forEach(addBelongsTo);
  for (const own of references.values()) for (const reference of own) addInverse(reference, own);
  for (const { keys, named } of pivots) {
    addManyToMany(keys[0], keys[1], named);
    addManyToMany(keys[1], keys[0], named);
  }
  const all = [...plans.values()].flatMap((plan) => (references.has(plan) ? plan.notes : pivotNotes(plan)));
  return {
    entities: [...references.keys()],
    warnings: warningsFor([...notes, ...all]),
    namedPivots: new Set(pivots.flatMap(({ plan, named }) => (named ? tableKey(plan.table) : []))),
  };
}

/** One note stands for all that concerns the key and the indexes of a pivot without an entity. */
function pivotNotes({ table, notes }: EntityPlan): Note[] {
  const others = notes.filter(({ kind }) => kind !== 'uniqueKey' && kind !== 'unindexed');
  const wasSynced = table.indexes.length > 0 && table.indexes.every(({ owned }) => owned);
  return wasSynced ? others : [...others, { kind: 'pivot', table }];
}

function leftAlone(plan: EntityPlan, change: string | undefined): EntityPlan {
  if (change === undefined) return plan;
  plan.notes.push({ kind: 'unmanaged', table: plan.table, detail: change });
  return { ...plan, options: { ...plan.options, manageSchema: false } };
}

import {
  type AdoptedColumn,
  type AdoptedField,
  type AdoptedTable,
  defaultNaming,
  keyStandIns,
  type TableIndex,
} from '@holloway/core/internal';
import { problemWithMapper } from './define-plans';
import type { EntityPlan, FieldPlan } from './entity-plan';
import { classNameFor, fileNameFor, foldFileName, Names, propertyFor } from './names';
import type { Note } from './notes';
import { planChecks, planIndexes } from './plan-constraints';

type Option = keyof AdoptedField;

/** What a field can do without, where core refuses it whole. */
const DISPENSABLE: readonly (readonly [what: string, options: readonly Option[]])[] = [
  ['its collation', ['collation']],
  ['its default', ['default']],
  ['its counter', ['generated']],
  ['its place in the primary key', ['primary', 'generated']],
];

/** Plans the fields, key, indexes and checks of each table's entity, under names that no other has. */
export class EntityPlanner {
  readonly #classes = new Names();
  readonly #files = new Names(foldFileName);

  /** A string says why the table can have no entity. */
  plan(table: AdoptedTable, withoutSql: boolean): EntityPlan | string {
    const place = { table: table.name, schema: table.schema };
    const problem = problemWithMapper('Entity', place, []);
    if (problem) return problem;

    const notes: Note[] = [...table.findings];
    const properties = new Names();
    const mapped = table.columns.flatMap(
      (column) => planField(table, column, properties.claim(propertyFor(column.name)), notes) ?? [],
    );
    if (mapped.length === 0) return 'it has no column that can be mapped';

    const { columns: keyColumns, standIn } = keyOf(table, mapped);
    const fields = mapped.map((field) => inKey(field, keyColumns.includes(field.column.name)));
    const key = keyColumns.flatMap((name) => fields.filter(({ column }) => column.name === name));
    if (table.view) notes.push({ kind: 'view', table });
    else if (key.length === 0) notes.push({ kind: 'keyless', table });
    else if (standIn) notes.push({ kind: 'uniqueKey', table, columns: keyColumns });

    const readOnly = key.length === 0 || notes.some(({ kind }) => kind === 'insertRule');
    const inOrder = fields.filter((field) => key.includes(field)).every((field, at) => field === key[at]);
    const subject = { table, fields, notes, withoutSql };
    const bare = classNameFor(table.name);
    const className = this.#classes.claim(
      bare,
      table.schema === undefined ? bare : classNameFor(`${table.schema}_${table.name}`),
    );
    return {
      table,
      className,
      fileName: this.#files.claim(fileNameFor(className)),
      options: {
        ...place,
        readOnly: readOnly || undefined,
        manageSchema: (readOnly && !table.view) || undefined,
        primaryKey: inOrder ? undefined : key.map(({ property }) => property),
        tableOptions: Object.keys(table.options).length > 0 ? table.options : undefined,
        checks: planChecks(subject),
        indexes: planIndexes(
          subject,
          table.indexes.filter((index) => index !== standIn),
        ),
      },
      properties,
      fields,
      key,
      relations: [],
      notes,
    };
  }
}

/** The primary key, or for want of one the shortest unique index that can stand in for it. */
function keyOf(
  table: AdoptedTable,
  fields: readonly FieldPlan[],
): { columns: readonly string[]; standIn?: TableIndex } {
  const fieldFor = (name: string | undefined): FieldPlan | undefined =>
    fields.find(({ column }) => column.name === name);
  if (table.primaryKey.length > 0) {
    const isWhole = table.primaryKey.every((name) => fieldFor(name)?.options.primary);
    return { columns: isWhole ? table.primaryKey : [] };
  }
  const canBeKey = (field: FieldPlan | undefined): boolean =>
    field !== undefined && !problemWithMapper('Entity', {}, [inKey(field, true)]);
  const standIn = keyStandIns(table)
    .sort((a, b) => a.columns.length - b.columns.length)
    .find(({ columns }) => columns.every(({ column }) => canBeKey(fieldFor(column))));
  return { columns: standIn?.columns.map(({ column }) => column as string) ?? [], standIn };
}

function inKey(field: FieldPlan, primary: boolean): FieldPlan {
  if (!primary) return without(field, ['primary']);
  return without({ ...field, options: { ...field.options, primary } }, ['readBack']);
}

/** As much of the column as core accepts. */
function planField(
  table: AdoptedTable,
  column: AdoptedColumn,
  property: string,
  notes: Note[],
): FieldPlan | undefined {
  const named = defaultNaming.column(property) === column.name ? {} : { column: column.name };
  const field: FieldPlan = { property, column, options: { ...named, ...column.field } };
  const problem = problemWithMapper('Entity', {}, [field]);
  if (!problem) return field;
  for (const [detail, dropped] of DISPENSABLE) {
    const plainer = without(field, dropped);
    if (problemWithMapper('Entity', {}, [plainer])) continue;
    notes.push({ kind: 'clause', table, name: column.name, detail });
    return plainer;
  }
  notes.push({ kind: 'noField', table, name: column.name, detail: problem });
  return undefined;
}

function without(field: FieldPlan, dropped: readonly Option[]): FieldPlan {
  const kept = Object.entries(field.options).filter(([name]) => !dropped.includes(name as Option));
  return { ...field, options: Object.fromEntries(kept) as unknown as AdoptedField };
}

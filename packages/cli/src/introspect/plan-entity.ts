import type { IndexOptions } from '@holloway/core';
import {
  type AdoptedField,
  type AdoptedTable,
  defaultNaming,
  quote,
  type TableColumn,
  type TableIndex,
} from '@holloway/core/internal';
import { problemWithMapper } from './define-plans';
import type { Database, EntityPlan, FieldPlan } from './entity-plan';
import { classNameFor, fileNameFor, foldFileName, Names, propertyFor } from './names';

/** Plans the fields and indexes of each table's entity, under names that no other has. */
export class EntityPlanner {
  readonly #classes = new Names();
  readonly #files = new Names(foldFileName);

  constructor(private readonly database: Database) {}

  /** A string says why the table can have no entity. */
  plan(table: AdoptedTable): EntityPlan | string {
    const place = { table: table.name, schema: table.schema };
    const problem = problemWithMapper('Entity', place, []);
    if (problem) return problem;

    const notes: string[] = [];
    const properties = new Names();
    const className = this.#classes.claim(classNameFor(table.name));
    const mapped = table.columns.flatMap((column) => {
      const property = properties.claim(propertyFor(column.name));
      return this.#field(table, className, column, property, notes) ?? [];
    });
    if (mapped.length === 0) return 'it has no column that can be mapped';

    const keyParts = mapped.filter(({ options }) => options.primary).length;
    const keyed = !table.view && keyParts > 0 && keyParts === table.primaryKey.length;
    if (!keyed && !table.view) notes.push('It has no primary key that a mapper can use, so it is read-only.');
    const fields = keyed ? mapped : mapped.map((field) => without(field, ['primary', 'generated']));
    const indexes = table.indexes.flatMap((index) => indexOf(className, index, fields, notes) ?? []);
    for (const { kind, name } of table.rules) {
      notes.push(`The ${kind} ${quote(name)} cannot be declared by a mapper; schema changes leave it alone.`);
    }
    return {
      table,
      className,
      fileName: this.#files.claim(fileNameFor(className)),
      options: {
        ...place,
        readOnly: keyed ? undefined : true,
        tableOptions: table.comment ? { comment: table.comment } : undefined,
        indexes: indexes.length > 0 ? indexes : undefined,
      },
      properties,
      fields,
      relations: [],
      notes,
    };
  }

  /** As much of the column as core accepts. */
  #field(
    table: AdoptedTable,
    className: string,
    column: TableColumn,
    property: string,
    notes: string[],
  ): FieldPlan | undefined {
    const named = defaultNaming.column(property) === column.name ? {} : { column: column.name };
    let field: FieldPlan = {
      property,
      column,
      options: { ...named, ...this.database.fieldOf(table, column) },
    };
    const subject = `The column ${quote(column.name)}`;
    if (field.options.generated === 'increment' && table.primaryKey.length > 1) {
      notes.push(`${subject} counts up in a composite key, which a mapper cannot declare.`);
      field = without(field, ['generated']);
    }
    const problem = problemWithMapper(className, {}, [field]);
    if (!problem) return field;
    for (const dropped of [['default'], ['generated'], ['primary', 'generated']] as const) {
      const plainer = without(field, dropped);
      if (problemWithMapper(className, {}, [plainer])) continue;
      notes.push(`${subject} is mapped without \`${dropped[0]}\`: ${problem}.`);
      return plainer;
    }
    notes.push(`${subject} is left out: ${problem}.`);
    return undefined;
  }
}

function without(field: FieldPlan, dropped: readonly (keyof AdoptedField)[]): FieldPlan {
  const kept = Object.entries(field.options).filter(
    ([name]) => !dropped.includes(name as keyof AdoptedField),
  );
  return { ...field, options: Object.fromEntries(kept) as unknown as AdoptedField };
}

function indexOf(
  className: string,
  index: TableIndex,
  fields: readonly FieldPlan[],
  notes: string[],
): IndexOptions | undefined {
  const parts = index.columns.flatMap(({ column, length }) => {
    const field = fields.find((candidate) => candidate.column.name === column)?.property;
    if (field === undefined) return [];
    return length === undefined ? field : { field, length };
  });
  const isPlain = !index.using && index.columns.every(({ descending }) => !descending);
  if (!index.declarable || !isPlain || parts.length < index.columns.length) {
    notes.push(
      `The index ${quote(index.name)} cannot be declared by a mapper; schema changes leave it alone.`,
    );
    return undefined;
  }
  const shape = {
    fields: parts,
    unique: index.unique || undefined,
    fullText: index.fullText || undefined,
    where: index.where,
  };
  const named = { name: index.name, ...shape };
  // An index is matched by its shape, so it does without a name that could not be used again.
  const reusable =
    !index.name.startsWith('sqlite_autoindex') && !problemWithMapper(className, { indexes: [named] }, fields);
  return reusable ? named : shape;
}

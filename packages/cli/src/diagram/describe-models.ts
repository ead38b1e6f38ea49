import { type Column, DEFAULT_CONNECTION, groupBy, type Link, type Model } from '@holloway/core/internal';
import type { Attribute, Box, Diagram, Line } from './mermaid';

/** Columns of one table that point at another table. A relation and its inverse give the same one. */
interface Reference {
  readonly parent: Model;
  readonly child: Model;
  readonly columns: readonly Column[];
  /** Whether a parent has many such rows. The child's own relation does not say. */
  readonly many?: boolean;
  readonly loose: boolean;
  readonly label: string | undefined;
}

/** A box for each table, pivots included, and a line for each foreign key with the relations that follow it. */
export function describeModels(
  models: readonly Model[],
  pivots: readonly Model[],
  isDrawn: (model: Model) => boolean,
): Diagram {
  const references = models
    .flatMap((model) => [...model.relations.values()])
    .flatMap(({ branches }) => branches)
    .flatMap((branch) => (branch.holder === 'custom' ? [] : referencesOf(branch)));
  const tables = groupBy([...models.filter((model) => !model.parent), ...pivots].filter(isDrawn), tableOf);
  const drawn = references.filter(
    ({ parent, child }) => tables.has(tableOf(parent)) && tables.has(tableOf(child)),
  );
  const keys = groupBy(drawn, ({ parent, child, columns }) =>
    JSON.stringify([tableOf(parent), tableOf(child), columns.map(({ column }) => column)]),
  );
  return {
    boxes: [...tables].map(([name, mappers]) => boxOf(name, mappers, references)),
    lines: [...keys.values()].map(lineOf),
  };
}

function tableOf({ table, definition: { connection } }: Model): string {
  return [connection !== DEFAULT_CONNECTION && connection, table.schema, table.name]
    .filter(Boolean)
    .join('.');
}

function referencesOf(link: Link): Reference[] {
  const { owner, target, pivot, definition } = link;
  const common = { loose: definition.kind.startsWith('morph'), label: definition.name };
  if (pivot) {
    return [
      { ...common, parent: owner, child: pivot.model, columns: pivot.ownerColumns },
      { ...common, parent: target, child: pivot.model, columns: pivot.targetColumns, label: undefined },
    ];
  }
  if (link.holder === 'owner')
    return [{ ...common, parent: target, child: owner, columns: link.ownerColumns }];
  return [{ ...common, parent: owner, child: target, columns: link.targetColumns, many: link.many }];
}

function lineOf(references: Reference[]): Line {
  const [{ parent, child, columns, loose }] = references;
  const stated = references.flatMap(({ many }) => many ?? []);
  const single = isUnique(child, columns) || (stated.length > 0 && !stated.includes(true));
  return {
    from: tableOf(parent),
    to: tableOf(child),
    ends: [
      loose || columns.some(({ nullable }) => nullable) ? 'optional' : 'one',
      single ? 'optional' : 'many',
    ],
    loose,
    labels: [...new Set(references.flatMap(({ label }) => label ?? []))],
  };
}

function boxOf(name: string, mappers: readonly Model[], references: readonly Reference[]): Box {
  const foreign = new Set(
    references
      .filter(({ child }) => tableOf(child) === name)
      .flatMap(({ columns }) => columns.map(({ column }) => column)),
  );
  const attributes = new Map<string, Attribute>();
  for (const model of mappers) {
    for (const column of model.selectable.filter(({ column }) => !attributes.has(column))) {
      const { type, primary } = column.field;
      attributes.set(column.column, {
        name: column.column,
        type: typeof type === 'string' ? type : type.base,
        nullable: column.nullable,
        keys: [
          ...(primary ? (['PK'] as const) : []),
          ...(foreign.has(column.column) ? (['FK'] as const) : []),
          ...(!primary && isUnique(model, [column]) ? (['UK'] as const) : []),
        ],
      });
    }
  }
  return { name, attributes: [...attributes.values()] };
}

function isUnique({ primaryKey, family }: Model, columns: readonly Column[]): boolean {
  const indexes = family
    .flatMap(({ definition }) => definition.indexes)
    .filter(({ unique, where }) => unique && where === undefined);
  return [primaryKey, ...indexes.map((index) => index.columns)].some(
    (key) => key.length > 0 && key.every((part) => columns.some(({ column }) => column === part.column)),
  );
}

import { buildDefinition } from '../../../definition/build-definition';
import type { FieldDeclaration } from '../../../definition/field-options';
import { foreignKeyFor } from '../../../definition/naming';
import type { KeyOption } from '../../../definition/relation-options';
import type { Column } from '../../../model/column';
import type { Model } from '../../../model/model';
import type { FixedValue, Link } from '../../../model/relation';
import { pivotOperand } from '../../../query/plan/plan';
import { quote } from '../../../support/messages';
import { toList } from '../../../support/objects';
import { warn } from '../../../support/warn';
import { conventionalKey, isMisspelt } from '../conventions';
import type { Declared, Resolver } from '../resolver';
import { belongsToMany } from './kind';

type Options = Declared<'belongsToMany'>;
type PivotKeyOption = 'foreignPivotKey' | 'relatedPivotKey';

interface PivotKeys {
  readonly model: Model;
  readonly ownerKey: KeyOption;
  readonly targetKey: KeyOption;
}

export function resolveBelongsToMany(resolver: Resolver, options: Options): Link[] {
  const target = resolver.target(options.target);
  const ownerColumns = resolver.referenced(resolver.owner, 'localKey', options.localKey);
  const targetColumns = resolver.referenced(target, 'relatedKey', options.relatedKey);
  const { model, ownerKey, targetKey } = (options.through ? mappedPivot : plainPivot)(
    resolver,
    options,
    target,
    ownerColumns,
    targetColumns,
  );

  const toOwner = resolver.columns(model, 'foreignPivotKey', ownerKey);
  const toTarget = resolver.columns(model, 'relatedPivotKey', targetKey);
  resolver.checkPairs(toOwner, ownerColumns);
  resolver.checkPairs(toTarget, targetColumns);
  if (toOwner.every((column) => toTarget.includes(column))) {
    resolver.refuse(
      'both sides of its pivot have the same key. Set `foreignPivotKey` and `relatedPivotKey`.',
    );
  }
  const fixed = Object.entries(options.pivotConstraints ?? {}).map(([name, value]): FixedValue => {
    const [column] = resolver.columns(model, 'pivotConstraints', name);
    resolver.checkFits(column, value);
    return [column, value];
  });
  const extra = model.columns.filter((column) => !toOwner.includes(column) && !toTarget.includes(column));
  const pivot = {
    model,
    through: options.through !== undefined,
    ownerColumns: toOwner,
    targetColumns: toTarget,
    extra,
    fixed,
  };
  return [
    resolver.link({
      kind: belongsToMany,
      holder: 'pivot',
      many: true,
      target,
      ownerColumns,
      targetColumns,
      keyOperands: toOwner.map(pivotOperand),
      pivot,
    }),
  ];
}

function mappedPivot(
  resolver: Resolver,
  options: Options,
  target: Model,
  ownerColumns: readonly Column[],
  targetColumns: readonly Column[],
): PivotKeys {
  if (options.table || options.pivot)
    resolver.refuse('`through` maps the pivot itself. Remove `table` and `pivot`.');
  const model = resolver.target(options.through as NonNullable<Options['through']>);
  return {
    model,
    ownerKey: options.foreignPivotKey ?? conventionalKey(model, resolver.owner, ownerColumns),
    targetKey: options.relatedPivotKey ?? conventionalKey(model, target, targetColumns),
  };
}

/** A pivot without an entity gets a model of its own, whose key columns are typed like those they point at. */
function plainPivot(
  resolver: Resolver,
  options: Options,
  target: Model,
  ownerColumns: readonly Column[],
  targetColumns: readonly Column[],
): PivotKeys {
  const { owner } = resolver;
  const { naming, schema, connection, manageSchema } = owner.definition;
  const fields: Record<string, FieldDeclaration> = {};
  const addKey = (model: Model, key: readonly Column[], option: PivotKeyOption): string[] => {
    const columns = options[option] ?? defaultColumns(resolver, model, key, option);
    return toList(columns).map((column, index) => {
      const { type, length, fixed, precision, scale, unsigned, timezone, as, values, columnType, enumName } =
        (key[index] ?? key[0]).field;
      const name = column.replaceAll('.', '_');
      fields[name] = {
        type,
        length,
        fixed,
        precision,
        scale,
        unsigned,
        timezone,
        as,
        values,
        columnType,
        // A bare name would be looked for in the pivot's schema.
        enumName:
          enumName && model.table.schema && !enumName.includes('.')
            ? `${model.table.schema}.${enumName}`
            : enumName,
        column,
        primary: true,
      };
      return name;
    });
  };
  const ownerKey = addKey(owner, ownerColumns, 'foreignPivotKey');
  const targetKey = addKey(target, targetColumns, 'relatedPivotKey');
  const repeated = Object.keys(options.pivot ?? {}).find((name) => Object.hasOwn(fields, name));
  if (repeated) resolver.refuse(`${quote(repeated)} is a key of its pivot. Remove it from \`pivot\`.`);
  const table = pivotTableOf(options, owner, target);
  checkOnePlace(resolver, table, target);
  const entity = Object.defineProperty(class {}, 'name', { value: `${resolver.subject}.pivot` });
  const definition = buildDefinition(
    entity,
    { table, schema, connection, naming, manageSchema, fields: { ...fields, ...options.pivot } },
    undefined,
  );
  return { model: resolver.models.pivotModel(definition), ownerKey, targetKey };
}

/** A misspelt name stays, because existing tables have it. */
function defaultColumns(
  resolver: Resolver,
  model: Model,
  key: readonly Column[],
  option: PivotKeyOption,
): string[] {
  const { naming } = resolver.owner.definition;
  const columns = key.map(({ name }) => naming.column(foreignKeyFor(model.table.name, name)));
  if (isMisspelt(model, key[0])) {
    warn(
      'HOLLOWAY_MISSPELT_PIVOT_KEY',
      `${resolver.subject}: the pivot's key to ${model.name} is called ${columns.map(quote).join(', ')}, after a wrong singular of ${quote(model.table.name)}. Set \`${option}\`: to that name if the table already has it, or else to the one that you want.`,
    );
  }
  return columns;
}

function pivotTableOf({ table }: Options, owner: Model, target: Model): string {
  return table ?? owner.definition.naming.pivotTable(owner.table.name, target.table.name);
}

/** A pivot lives beside its owner, so two sides that live apart would each get a table and miss the other's links. */
function checkOnePlace(resolver: Resolver, table: string, target: Model): void {
  const { owner } = resolver;
  if (owner.connection === target.connection && owner.table.schema === target.table.schema) return;
  for (const other of Object.values(target.definition.relations)) {
    if (other.kind !== 'belongsToMany' || other.through || pivotTableOf(other, target, owner) !== table)
      continue;
    if (resolver.target(other.target).root !== owner.root) continue;
    resolver.refuse(
      `it shares the pivot ${quote(table)} with ${target.name}.${other.name}, whose schema or connection is another. Map the pivot as an entity, and name it in \`through\` on both sides.`,
    );
  }
}

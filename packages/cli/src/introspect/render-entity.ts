import type { AdoptedField } from '@holloway/core/internal';
import type { EntityPlan, FieldPlan, RelationPlan } from './entity-plan';
import { capitalize } from './names';
import { Code, docComment, literal, sqlLiteral, stringLiteral } from './source-text';
import type { SourceFile } from './write-files';

export interface RenderOptions {
  /** `.js` for ES modules. */
  readonly importSuffix: string;
  readonly connection: string | undefined;
}

type BuiltInType = AdoptedField['type'];

// prettier-ignore
const VALUE_TYPES: Readonly<Record<Exclude<BuiltInType, 'arrayOf' | 'enum'>, string>> = {
  string: 'string', text: 'string', uuid: 'string', decimal: 'string', date: 'string', time: 'string',
  integer: 'number', smallint: 'number', tinyint: 'number', double: 'number', float: 'number',
  dateTime: 'Date', dateTimeTz: 'Date', unixTime: 'Date', binary: 'Buffer', blob: 'Buffer',
  bigint: 'bigint', boolean: 'boolean', json: 'unknown', simpleArray: 'string[]',
};

/** A file for each entity, and an index.ts that exports the classes and nothing else. */
export function renderEntities(entities: readonly EntityPlan[], options: RenderOptions): SourceFile[] {
  const exports = entities.map((entity) => `export ${linkTo(entity, options)}\n`);
  return [
    ...entities.map((entity) => ({ name: `${entity.fileName}.ts`, text: renderEntity(entity, options) })),
    { name: 'index.ts', text: exports.join('') || 'export {};\n' },
  ];
}

function renderEntity(entity: EntityPlan, options: RenderOptions): string {
  const members = [...entity.fields.map(renderField), ...entity.relations.map(renderRelation)];
  return [
    ...importsOf(entity, options),
    '',
    ...docComment(entity.notes, ''),
    decorator('Mapper', [], { ...entity.options, connection: options.connection }, ''),
    `export class ${entity.className} {`,
    members.join('\n\n'),
    '}\n',
  ].join('\n');
}

function importsOf(entity: EntityPlan, options: RenderOptions): string[] {
  const { fields, relations } = entity;
  const names = [...new Set(['Field', 'Mapper', ...relations.map(({ kind }) => capitalize(kind))])].sort();
  if (relations.some(({ kind }) => kind === 'belongsTo' || kind === 'hasOne')) names.push('type Rel');
  const others = new Set(
    relations.flatMap((relation) => [relation.target, ('through' in relation && relation.through) || entity]),
  );
  others.delete(entity);
  const usesSql = fields.some((field) => field.options.defaultSql !== undefined);
  return [
    ...(usesSql ? ["import { sql } from '@holloway/core';"] : []),
    `import { ${names.join(', ')} } from '@holloway/decorators';`,
    ...[...others]
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1))
      .map((other) => `import ${linkTo(other, options)}`),
  ];
}

function linkTo({ className, fileName }: EntityPlan, { importSuffix }: RenderOptions): string {
  return `{ ${className} } from './${fileName}${importSuffix}';`;
}

function renderField({ property, column, options }: FieldPlan): string {
  const { type, defaultSql, ...rest } = options;
  const given = defaultSql === undefined ? rest : { ...rest, default: sqlLiteral(defaultSql) };
  const valueType = valueTypeOf(options) + (options.nullable && type !== 'json' ? ' | null' : '');
  return [
    ...docComment(column.computed ? ['Computed by the database.'] : [], '  '),
    decorator('Field', [stringLiteral(type)], given, '  '),
    `  ${column.computed ? 'readonly ' : ''}${property}!: ${valueType};`,
  ].join('\n');
}

function valueTypeOf(options: AdoptedField): string {
  const { type, values = [], of, as } = options;
  if (type === 'enum') return values.map(stringLiteral).join(' | ');
  if (type === 'bigint' && as) return as;
  if (type !== 'arrayOf') return VALUE_TYPES[type];
  const item = valueTypeOf({ ...options, type: of as BuiltInType });
  return item.includes('|') ? `(${item})[]` : `${item}[]`;
}

function renderRelation(relation: RelationPlan): string {
  const { kind, property, target } = relation;
  const through = 'through' in relation && relation.through;
  const options = {
    ...(through && { through: new Code(`() => ${through.className}`) }),
    ...relation.options,
  };
  const one = `Rel<${target.className}>`;
  const required = relation.kind === 'belongsTo' && !relation.nullable;
  const type = kind.endsWith('Many') ? `${target.className}[]` : required ? one : `${one} | null`;
  return `${decorator(capitalize(kind), [`() => ${target.className}`], options, '  ')}\n  ${property}?: ${type};`;
}

function decorator(name: string, leading: readonly string[], options: object, indent: string): string {
  const start = `${indent}@${name}(`;
  const text = literal(options, indent, `${start}${leading.join('')}, )`.length);
  return `${start}${[...leading, ...(text === '{}' ? [] : [text])].join(', ')})`;
}

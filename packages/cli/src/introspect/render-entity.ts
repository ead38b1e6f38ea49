import type { AdoptedField } from '@holloway/core/internal';
import { declaredField, FIELD_TYPES_FILE, MILLISECONDS } from './declared-field';
import type { EntityPlan, FieldPlan, RelationPlan } from './entity-plan';
import { capitalize } from './names';
import { commentsFor } from './notes';
import { Code, codeIn, docComment, literal, SqlText, stringLiteral } from './source-text';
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
    ...(entities.some((entity) => codeOf(entity).includes(MILLISECONDS))
      ? [{ name: `${FIELD_TYPES_FILE.name}.ts`, text: FIELD_TYPES_FILE.text }]
      : []),
    { name: 'index.ts', text: exports.join('') || 'export {};\n' },
  ];
}

function renderEntity(entity: EntityPlan, options: RenderOptions): string {
  const members = [...entity.fields.map(renderField), ...entity.relations.map(renderRelation)];
  return [
    ...importsOf(entity, options),
    '',
    ...docComment(commentsFor(entity.notes), ''),
    decorator('Mapper', [], { ...entity.options, connection: options.connection }, ''),
    `export class ${entity.className} {`,
    members.join('\n\n'),
    '}\n',
  ].join('\n');
}

function importsOf(entity: EntityPlan, options: RenderOptions): string[] {
  const { relations } = entity;
  const names = [...new Set(['Field', 'Mapper', ...relations.map(({ kind }) => capitalize(kind))])].sort();
  if (relations.some(({ kind }) => kind === 'belongsTo' || kind === 'hasOne')) names.push('type Rel');
  const others = new Set(
    relations.flatMap((relation) => [relation.target, ('through' in relation && relation.through) || entity]),
  );
  others.delete(entity);
  const code = codeOf(entity);
  return [
    ...(code.some((one) => one instanceof SqlText) ? ["import { sql } from '@holloway/core';"] : []),
    `import { ${names.join(', ')} } from '@holloway/decorators';`,
    ...(code.includes(MILLISECONDS)
      ? [`import ${linkTo({ className: MILLISECONDS.text, fileName: FIELD_TYPES_FILE.name }, options)}`]
      : []),
    ...[...others]
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1))
      .map((other) => `import ${linkTo(other, options)}`),
  ];
}

function codeOf({ options, fields }: EntityPlan): Code[] {
  return codeIn([options, fields.map((field) => declaredField(field.options))]);
}

function linkTo(
  { className, fileName }: Pick<EntityPlan, 'className' | 'fileName'>,
  { importSuffix }: RenderOptions,
): string {
  return `{ ${className} } from './${fileName}${importSuffix}';`;
}

function renderField({ property, column, options }: FieldPlan): string {
  const { type, ...given } = declaredField(options);
  const holdsNull = options.nullable === true || options.zeroDate !== undefined;
  const valueType = valueTypeOf(options) + (holdsNull && type !== 'json' ? ' | null' : '');
  return [
    decorator('Field', [literal(type)], given, '  '),
    `  ${column.computed ? 'readonly ' : ''}${property}!: ${valueType};`,
  ].join('\n');
}

function valueTypeOf(options: AdoptedField): string {
  const { type, values = [], of, as } = options;
  if (options.milliseconds) return 'Date';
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

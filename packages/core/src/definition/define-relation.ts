import { DefinitionError } from '../errors';
import { checkOptions } from '../support/check-options';
import { quote, suggest } from '../support/messages';
import { checkPropertyName } from './check-names';
import { checkAccess, checkShapes, isThunk, type Shapes } from './check-shapes';
import type { RelationDefinition } from './mapper-definition';
import { refusal, type Refuse } from './refusal';
import type { BuiltInRelation, CustomRelationOptions, RelationDeclaration } from './relation-options';

const COMMON = ['kind', 'constraints', 'eager', 'detached', 'saveStrategy', 'wrapAs', 'access'];
const HAS = ['target', 'foreignKey', 'localKey'];
const MORPH = [...HAS, 'inverse', 'typeKey', 'type'];
const CUSTOM = ['load', 'entity', 'map', 'parentKey', 'rowKey', 'match', 'count'];
const KEY_EVENTS = ['onDelete', 'onUpdate'] as const;
const PIVOT = ['table', 'foreignPivotKey', 'relatedPivotKey', 'pivot', 'pivotConstraints', 'through'];

const OPTIONS: Readonly<Record<BuiltInRelation['kind'], readonly string[]>> = {
  hasOne: HAS,
  hasMany: HAS,
  belongsTo: ['target', 'foreignKey', 'ownerKey', ...KEY_EVENTS],
  belongsToMany: ['target', 'localKey', 'relatedKey', ...PIVOT, ...KEY_EVENTS],
  morphTo: ['targets', 'foreignKey', 'typeKey'],
  morphOne: MORPH,
  morphMany: MORPH,
  customOne: CUSTOM,
  customMany: CUSTOM,
  inherit: [],
};

const SHAPES: Shapes = {
  'true or false': ['eager', 'detached'],
  'a function': ['constraints', 'wrapAs', 'map', 'parentKey', 'rowKey', 'match', 'count'],
  'a name or a list of names': [
    'foreignKey',
    'localKey',
    'ownerKey',
    'relatedKey',
    'foreignPivotKey',
    'relatedPivotKey',
  ],
  'an object': ['pivot', 'pivotConstraints', 'targets'],
  text: ['inverse', 'typeKey'],
};

/** Checks what can be checked without the target, which may not have been imported yet. */
export function defineRelation(
  owner: string,
  table: string,
  name: string,
  declaration: RelationDeclaration,
): RelationDefinition {
  checkPropertyName(owner, name);
  const subject = `${owner}.${name}`;
  const refuse = refusal(subject);
  const relation = expand(declaration, table, name);
  if (!Object.hasOwn(OPTIONS, relation?.kind)) {
    refuse(
      `${quote(relation?.kind)} is not a kind of relation. ${suggest(relation?.kind, Object.keys(OPTIONS))}`,
    );
  }
  checkOptions(subject, relation, [...COMMON, ...OPTIONS[relation.kind]], DefinitionError);
  checkShapes(subject, relation, SHAPES);

  if (/[:,\s]/.test(name)) refuse("a relation's name cannot hold a colon, a comma or a space. Rename it.");
  checkAccess(relation.access, refuse);
  if (relation.eager && relation.detached)
    refuse('a detached relation has no property to load. Remove `eager`.');
  if (![undefined, 'add', 'replace'].includes(relation.saveStrategy))
    refuse("`saveStrategy` is 'add' or 'replace'.");
  if (relation.wrapAs && /One$|To$/.test(relation.kind))
    refuse('`wrapAs` is for a relation that holds a list.');
  if (relation.wrapAs && !isThunk(relation.wrapAs) && !(Symbol.iterator in relation.wrapAs.prototype))
    refuse(
      'its `wrapAs` class must be iterable, so that it can be stored. Give it a [Symbol.iterator] method.',
    );
  if (relation.kind === 'belongsTo' || relation.kind === 'belongsToMany') checkKeyActions(relation, refuse);
  if (relation.kind === 'morphTo' && Object.keys(relation.targets ?? {}).length === 0) {
    refuse('name the classes it may point at, as in { post: () => Post, video: () => Video }.');
  }
  if (relation.kind === 'customOne' || relation.kind === 'customMany')
    checkCustom(relation as CustomRelationOptions, refuse);
  return Object.freeze({ name, ...relation });
}

/** A user's kind becomes the built-in relation that it defines. */
function expand(declaration: RelationDeclaration, table: string, property: string): BuiltInRelation {
  if (typeof declaration?.kind !== 'object' || typeof declaration.kind?.define !== 'function') {
    return declaration as BuiltInRelation;
  }
  const { kind, options, ...common } = declaration as Extract<RelationDeclaration, { kind: object }>;
  return { ...kind.define(options as never, { table, property }), ...common };
}

function checkKeyActions(
  relation: Extract<BuiltInRelation, { kind: 'belongsTo' | 'belongsToMany' }>,
  refuse: Refuse,
): void {
  const actions = ['cascade', ...(relation.kind === 'belongsTo' ? ['set null'] : []), 'restrict'];
  for (const event of KEY_EVENTS) {
    const action = relation[event];
    if (action === undefined) continue;
    if (action !== 'no action' && !actions.includes(action))
      refuse(`\`${event}\` is '${actions.join("', '")}' or 'no action'.`);
    if (relation.kind === 'belongsToMany' && relation.through)
      refuse(`\`through\` maps the pivot itself. Set \`${event}\` on that entity's belongs-to relations.`);
  }
}

function checkCustom(relation: CustomRelationOptions, refuse: Refuse): void {
  if (typeof relation.load !== 'function') refuse('a custom relation needs a `load` function.');
  if (relation.entity && relation.map) refuse('give `entity` or `map`, not both.');
  if (relation.match ? relation.parentKey || relation.rowKey : !(relation.parentKey && relation.rowKey)) {
    refuse('say which rows belong to a parent, with either `parentKey` and `rowKey`, or `match`.');
  }
}

import type { Behavior, EntityMapper, Holloway } from '@holloway/core';
import type { Database } from '@test/databases';
import { START } from '../support';
import type { EntityKit, Pattern } from './patterns';
import { FIELDS_OF, type Kind, KINDS, type Relation, RELATIONS_OF, type Variant, VARIANTS } from './schema';
import { prepareTables } from './tables';

/** The schema mapped in one pattern and one variant, and connected. */
export interface Mapping {
  readonly pattern: Pattern;
  readonly variant: Variant;
  readonly orm: Holloway;
  readonly kits: Record<Kind, EntityKit>;
  readonly mappers: Record<Kind, EntityMapper<any, any>>;
  /** What the tenant scope reads. */
  readonly request: { tenant: number };
}

const FIELD_OPTIONS: Record<string, object> = {
  id: { type: 'integer', primary: true, generated: 'increment' },
  label: { type: 'integer' },
  points: { type: 'integer' },
  tenant: { type: 'integer' },
  deletedAt: { type: 'dateTimeTz', nullable: true },
  subjectType: { type: 'string', length: 10, nullable: true },
};

function relationOptions(relation: Relation, variant: Variant, kits: Record<Kind, EntityKit>): object {
  const targetOf = (kind: Kind) => () => kits[kind].entity;
  const target = targetOf(relation.targets[0]);
  const saveStrategy = variant.adding.includes(relation.name) ? 'add' : 'replace';
  if (relation.shape === 'links')
    return { kind: 'belongsToMany', target, saveStrategy, pivot: { level: { type: 'integer', default: 1 } } };
  const { id: foreignKey, type, onDelete } = relation.key;
  if (relation.shape === 'parent') {
    const targets = Object.fromEntries(relation.targets.map((kind) => [kind, targetOf(kind)]));
    return type ? { kind: 'morphTo', targets } : { kind: 'belongsTo', target, foreignKey, onDelete };
  }
  if (type)
    return { kind: relation.many ? 'morphMany' : 'morphOne', target, inverse: 'subject', saveStrategy };
  return { kind: relation.many ? 'hasMany' : 'hasOne', target, foreignKey, saveStrategy };
}

function defineKits(
  pattern: Pattern,
  variant: Variant,
  request: Mapping['request'],
): Record<Kind, EntityKit> {
  const tenancy: Behavior = {
    globalScopes: { tenant: (query) => query.where('tenant', request.tenant) },
    onInsert: () => ({ tenant: request.tenant }),
  };
  const kits = {} as Record<Kind, EntityKit>;
  for (const kind of KINDS) {
    const options = {
      table: `${kind}s`,
      softDeletes: variant.softDeletes.includes(kind),
      timestamps: variant.timestamps,
      behaviors: [tenancy],
      fields: Object.fromEntries(
        FIELDS_OF[kind].map((name) => [name, FIELD_OPTIONS[name] ?? { type: 'integer', nullable: true }]),
      ),
      relations: Object.fromEntries(
        RELATIONS_OF[kind].map((relation) => [relation.name, relationOptions(relation, variant, kits)]),
      ),
    };
    kits[kind] = pattern.define({ fieldNames: FIELDS_OF[kind], options });
  }
  return kits;
}

/** Gives a way to connect mappings. On a server they share one database, which the suite drops at its end. */
export function useMappings(database: Database): (pattern: Pattern, variant: Variant) => Promise<Mapping> {
  let url: string | undefined;
  let prepared = false;
  beforeAll(async () => {
    if (database.serverUrl) url = await database.create();
  });

  async function connect(pattern: Pattern, variant: Variant, sync: boolean): Promise<Mapping> {
    const request = { tenant: 1 };
    const kits = defineKits(pattern, variant, request);
    const orm = await database.connect({
      url,
      sync,
      clock: () => START,
      mappers: KINDS.map((kind) => kits[kind].source),
    });
    const mappers = Object.fromEntries(KINDS.map((kind) => [kind, orm.getMapper(kits[kind].entity)]));
    if (sync) await prepareTables(orm, mappers, kits);
    return { pattern, variant, orm, kits, mappers: mappers as Mapping['mappers'], request };
  }

  return async (pattern, variant) => {
    if (!url) return connect(pattern, variant, true);
    // The variant with timestamps has every column.
    if (!prepared)
      await connect(
        pattern,
        VARIANTS.find(({ timestamps }) => timestamps)!,
        true,
      );
    prepared = true;
    return connect(pattern, variant, false);
  };
}

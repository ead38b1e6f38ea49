import type { Connection } from '../adapter/connection';
import { isThunk } from '../definition/check-shapes';
import { definitionOf, isDefinition, notMapped, renamed } from '../definition/define-mapper';
import type { FullDefinition } from '../definition/mapper-definition';
import type { NamingStrategy } from '../definition/naming';
import type { Target } from '../definition/relation-options';
import { DefinitionError } from '../errors';
import { Model } from '../model/model';
import { warnOfSharedPivots } from '../relations/kinds/belongs-to-many/check-pivots';
import { resolveRelation } from '../relations/kinds/resolve-relation';
import type { ModelSource } from '../relations/kinds/resolver';
import { describe, quote, suggest } from '../support/messages';
import { type Class, groupBy } from '../support/objects';

/** The models of one registry: those that were listed, and all that they lead to. */
export class Catalog implements ModelSource {
  /** The pivot tables that have no entity, once for each relation that uses one. */
  readonly pivots: Model[] = [];
  /** By prototype, which a class shares with a proxy or a function that a decorator put in its place. */
  readonly #models = new Map<unknown, Model>();
  readonly #listed = new Map<Class, FullDefinition>();

  constructor(
    definitions: readonly FullDefinition[],
    private readonly connections: ReadonlyMap<string, Connection>,
    private readonly naming: NamingStrategy | undefined,
  ) {
    for (const definition of definitions) {
      if ((this.#listed.get(definition.entity) ?? definition) !== definition) {
        throw new DefinitionError(`\`mappers\` holds two definitions of ${definition.name}. Keep one.`);
      }
      this.#listed.set(definition.entity, definition);
    }
    for (const definition of definitions) this.#add(definition);
    // The map grows during the loop, as relations lead to more entities.
    for (const model of this.#models.values()) this.#resolveRelations(model, false);
    for (const model of this.#models.values()) this.#resolveRelations(model, true);
    this.#checkTables();
    warnOfSharedPivots(this.models);
  }

  get models(): Model[] {
    return [...this.#models.values()];
  }

  find(entity: unknown): Model | undefined {
    return typeof entity === 'function' ? this.#models.get(entity.prototype) : undefined;
  }

  modelFor(target: Target, subject: string): Model {
    if (!isThunk(target)) {
      throw new DefinitionError(`${subject}: name its target with a function, as in () => Post.`);
    }
    const named = target();
    return this.find(named) ?? this.#add(this.#listed.get(named as Class) ?? toDefinition(named, subject));
  }

  pivotModel(definition: FullDefinition): Model {
    const model = new Model(definition, this.#connectionOf(definition, definition.connection));
    this.pivots.push(model);
    return model;
  }

  #add(found: FullDefinition): Model {
    const source = this.#listed.get(found.entity) ?? found;
    const parent = source.parent && this.#add(source.parent);
    const known = this.find(source.entity);
    if (known) return known;
    const definition = this.naming ? renamed(source, parent?.definition, this.naming) : source;
    if (definition.sequence) this.#connectionOf(definition, definition.sequence.connection);
    const model = new Model(definition, this.#connectionOf(definition, definition.connection), parent);
    this.#models.set(source.entity.prototype, model);
    for (const subclass of source.subclasses?.() ?? [])
      this.modelFor(() => subclass, `A subclass of ${source.name}`);
    return model;
  }

  #resolveRelations(model: Model, inherit: boolean): void {
    for (const definition of Object.values(model.definition.relations)) {
      if ((definition.kind === 'inherit') !== inherit) continue;
      const shared = !inherit && model.parent?.relations.get(definition.name);
      model.relations.set(definition.name, shared || resolveRelation(model, definition, this));
    }
  }

  #connectionOf({ name }: FullDefinition, wanted: string): Connection {
    const connection = this.connections.get(wanted);
    if (connection) return connection;
    throw new DefinitionError(
      `${name} uses the connection ${quote(wanted)}, which is not in \`connections\`. ${suggest(wanted, this.connections.keys())}`,
    );
  }

  #checkTables(): void {
    const roots = this.models.filter((model) => !model.parent);
    const unnamed = roots.filter(({ definition }) => !definition.namesItsTable);
    for (const [first, second] of groupBy(unnamed, tableKey).values()) {
      if (!second) continue;
      throw new DefinitionError(
        `${first.name} and ${second.name} both default to the table ${quote(first.table.name)}; a minifier may have renamed them. Give each its \`table\`.`,
      );
    }
    for (const root of roots) {
      const valued = root.family.filter((member) => member.definition.discriminatorValue !== undefined);
      for (const [value, [first, second]] of groupBy(
        valued,
        (member) => member.definition.discriminatorValue,
      )) {
        if (!second) continue;
        throw new DefinitionError(
          `${first.name} and ${second.name} have the same discriminatorValue, ${quote(value)}. Change one.`,
        );
      }
    }
  }
}

function tableKey({ connection, table }: Model): string {
  return JSON.stringify([connection.name, table.schema, table.name]);
}

export function toDefinition(source: unknown, subject: string): FullDefinition {
  if (isDefinition(source)) return source;
  if (typeof source !== 'function') {
    throw new DefinitionError(
      `${subject}: expected a mapped class, but got ${describe(source)}. Is there a circular import?`,
    );
  }
  const definition = definitionOf(source as Class);
  if (definition) return definition;
  throw new DefinitionError(`${subject}: ${notMapped(source as Class)}`);
}

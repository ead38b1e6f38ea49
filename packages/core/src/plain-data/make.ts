import { isCollection, wrapList } from '../entities/access/collections';
import { embeddedAt, propertiesOf } from '../entities/access/embedded';
import { fillProperty, readProperty } from '../entities/access/properties';
import { readField } from '../entities/access/read-entity';
import { writeField } from '../entities/access/write-entity';
import { buildEntity } from '../entities/hydration/build-entity';
import { InvalidQueryError, InvalidValueError, UnknownFieldError } from '../errors';
import type { Model } from '../model/model';
import { holdsList, nameOf, type Relation } from '../model/relation';
import { distrustKeys } from '../persistence/entities/distrusted-keys';
import { linkTo } from '../persistence/entities/foreign-keys';
import type { MakeOptions } from '../query/api/plain-data';
import { checkDepth } from '../query/plan/limits';
import { linksOf } from '../relations/relation-plan';
import { checkOptions } from '../support/check-options';
import { memoize } from '../support/memoize';
import { describe, quote, suggest } from '../support/messages';
import { isPlainObject, type Properties } from '../support/objects';
import { checkData, constructed, toPropertyValue } from './values';

/** The fields that behaviours bring and keep: a tenant, timestamps, a version. */
const ownedFields = memoize(
  ({ behaviors }: Model) =>
    new Set(
      behaviors.flatMap(({ fields = {}, createdAtField, deletedAtField, versionField }) => [
        ...Object.keys(fields),
        ...[createdAtField, deletedAtField, versionField].filter((name) => name !== undefined),
      ]),
    ),
);

export function make(model: Model, data: unknown, options: unknown = {}): object {
  checkOptions('make', options, ['allow'], InvalidQueryError);
  return new Maker(options as MakeOptions).entity(model, data);
}

/** Makes entities from plain data. `prefix` is the path of relations that leads to one. */
export class Maker {
  readonly #allowed: readonly string[];

  constructor({ allow = [] }: MakeOptions) {
    if (!Array.isArray(allow))
      throw new InvalidQueryError(`\`allow\` is a list of fields, but got ${describe(allow)}.`);
    this.#allowed = allow;
  }

  entity(model: Model, data: unknown, prefix = '', depth = 0): object {
    checkData('make', model, data);
    checkDepth(depth);
    const { hydrate, instantiateEntity } = model.overrides;
    const blank =
      hydrate || instantiateEntity || model.definition.instantiate
        ? undefined
        : constructed(model.definition.entity);
    const record: Properties = {};
    let relations: Properties | undefined;
    for (const name of Object.keys(data)) {
      const relation = model.relations.get(name);
      const given = data[name];
      if (!relation) this.checkSettable(model, name, given, prefix);
      if (given === undefined) continue;
      const access = model.accessTo(name);
      const value = relation
        ? this.#related(relation, given, `${prefix}${name}.`, depth + 1)
        : toPropertyValue(
            model,
            name,
            given,
            blank && model.embeds ? readProperty(blank, name, access) : undefined,
          );
      if (blank) fillProperty(model.name, name, blank, access, value);
      else (relation ? (relations ??= {}) : record)[name] = value;
    }
    const entity = blank ?? buildEntity(model, record, relations);
    // A hand-written hydrate may pass over relations.
    for (const name of hydrate && relations ? Object.keys(relations) : []) {
      if (readField(model, entity, name) === undefined) writeField(model, entity, name, relations?.[name]);
    }
    distrustKeys(model, entity, data);
    return entity;
  }

  checkSettable(model: Model, name: string, given: unknown, prefix = ''): void {
    if (name.includes('.') || !(model.findColumn(name) ?? embeddedAt(model, name))) {
      const known = [...propertiesOf(model), ...model.relations.keys()];
      throw new UnknownFieldError(
        `${model.name} has no field or relation ${quote(name)}. ${suggest(name, known)}`,
      );
    }
    if (given === undefined) return;
    if (ownedFields(model).has(name) && !this.#allowed.includes(prefix + name)) {
      throw new InvalidValueError(
        `${model.name}.${name} is set by a behaviour. Leave it out, or pass { allow: [${quote(prefix + name)}] }.`,
      );
    }
    if (name === model.discriminator?.name && given !== model.definition.discriminatorValue)
      throw model.discriminator.invalid('it follows the class; use the mapper of the subclass that you mean');
  }

  #related(relation: Relation, given: unknown, prefix: string, depth: number): unknown {
    if (relation.definition.detached)
      throw new InvalidValueError(`${nameOf(relation)} is detached, so it has no property to set.`);
    const links = linksOf(relation);
    const one = (item: unknown): object => {
      if (!isPlainObject(item)) {
        linkTo(relation, item);
        return item as object;
      }
      if (links.length > 1)
        throw new InvalidValueError(
          `${nameOf(relation)} may hold several classes, so give it an entity, not plain data.`,
        );
      const [{ target, pivot }] = links;
      if (!pivot || item.pivot === undefined) return this.entity(target, item, prefix, depth);
      const { pivot: values, ...rest } = item;
      const entity = this.entity(target, rest, prefix, depth);
      writeField(target, entity, 'pivot', values);
      return entity;
    };
    if (!holdsList(relation)) return given === null ? null : one(given);
    if (!isCollection(links[0].target, given))
      throw new InvalidValueError(`${nameOf(relation)} holds a list, but got ${describe(given)}.`);
    return wrapList(relation, Array.from(given, one));
  }
}

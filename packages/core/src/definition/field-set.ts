import { isDeepStrictEqual } from 'node:util';
import { DefinitionError } from '../errors';
import { storageConflict } from '../fields/codec';
import { isCustomType } from '../fields/field-type';
import { checkOptions } from '../support/check-options';
import { quote } from '../support/messages';
import type { Properties } from '../support/objects';
import { isSqlExpression } from '../support/sql-expression';
import { checkDiscriminator } from './check-discriminator';
import { checkPropertyName } from './check-names';
import { checkShapes, isThunk } from './check-shapes';
import { defineField } from './define-field';
import type {
  EmbeddedClass,
  EmbeddedOptions,
  EmbeddedVariants,
  FieldDeclaration,
  FieldMap,
} from './field-options';
import type {
  EmbeddedDefinition,
  EmbeddedVariant,
  FieldDefinition,
  FullDefinition,
} from './mapper-definition';
import type { NamingStrategy } from './naming';

type Embedded = EmbeddedOptions & (EmbeddedClass | EmbeddedVariants);

const EMBEDDED_OPTIONS = ['prefix', 'nullable', 'hidden', 'instantiate'];
const CLASS_OPTIONS = ['embedded', 'fields'];

/** Flattens an entity's declarations, embedded values included, into one field per column. */
export class FieldSet {
  readonly fields: Record<string, FieldDefinition>;
  readonly embedded: Record<string, EmbeddedDefinition>;

  constructor(
    private readonly owner: string,
    private readonly naming: Required<NamingStrategy>,
    private readonly parent: FullDefinition | undefined,
    /** Fields that are primary whether or not they say so. */
    private readonly key: readonly string[] = [],
  ) {
    this.fields = { ...parent?.fields };
    this.embedded = { ...parent?.embedded };
  }

  has(name: string): boolean {
    return Object.hasOwn(this.fields, name) || Object.hasOwn(this.embedded, name);
  }

  /** Adds the class's own declarations. One that its parent has too must say the same, as they share the column. */
  declare(declarations: FieldMap = {}): void {
    for (const [property, declaration] of Object.entries(declarations)) {
      if (this.has(property)) this.#checkRedeclared(property, declaration);
      else this.#add('', '', property, declaration);
    }
  }

  /** Adds the declarations whose names are still free, so the first to declare a name wins. */
  addMissing(declarations: FieldMap = {}): void {
    for (const [property, declaration] of Object.entries(declarations)) {
      if (!this.has(property)) this.#add('', '', property, declaration);
    }
  }

  #checkRedeclared(property: string, declaration: FieldDeclaration): void {
    const alone = new FieldSet(this.owner, this.naming, undefined, this.key);
    alone.#add('', '', property, declaration);
    const parts = ({ fields, embedded }: FieldSet): Map<string, object> =>
      new Map(
        Object.entries({ ...fields, ...embedded }).filter(([name]) => name.split('.', 1)[0] === property),
      );
    const [own, inherited] = [parts(alone), parts(this)];
    for (const name of new Set([...own.keys(), ...inherited.keys()])) {
      const option = differingOption(own.get(name) ?? {}, inherited.get(name) ?? {});
      if (option === undefined) continue;
      throw new DefinitionError(
        `${this.owner}.${name} differs in \`${option}\` from ${this.parent?.name}.${name}, whose column it shares. Map it on ${this.parent?.name} alone, or map it alike.`,
      );
    }
  }

  #add(path: string, prefix: string, property: string, declaration: FieldDeclaration): void {
    checkPropertyName(this.owner, property);
    const name = path + property;
    const declared =
      typeof declaration !== 'object' || !declaration || isCustomType(declaration)
        ? { type: declaration }
        : declaration;
    if ('embedded' in declared || 'variants' in declared) {
      this.#addEmbedded(name, prefix + (declared.prefix ?? `${this.naming.column(property)}_`), declared);
      return;
    }
    const column =
      prefix + (('column' in declared ? declared.column : undefined) ?? this.naming.column(property));
    const options = this.key.includes(name) ? { ...declared, primary: true } : declared;
    const field = defineField(this.owner, name, options, column);
    if (Object.hasOwn(this.embedded, name)) throw this.#disagreement(name, 'type');
    if (Object.hasOwn(this.fields, name)) return this.#checkShared(field);
    const rival = Object.values(this.fields).find(
      (other) => other.column.toLowerCase() === column.toLowerCase(),
    );
    if (rival) {
      throw new DefinitionError(
        `${this.owner}.${name} and ${this.owner}.${rival.name} both map the column ${quote(column)}. Give one of them another \`column\`.`,
      );
    }
    this.fields[name] = field;
  }

  /** The classes of a polymorphic value share a column wherever they share a property. */
  #checkShared(field: FieldDefinition): void {
    const first = this.fields[field.name];
    const option =
      storageConflict(first, field) ??
      (['type', 'of', 'as', 'column', 'hidden', 'access'] as const).find(
        (name) => first[name] !== field[name],
      );
    if (option) throw this.#disagreement(field.name, option);
    if (field.nullable && !first.nullable) this.fields[field.name] = field;
  }

  #disagreement(name: string, option: string): DefinitionError {
    return new DefinitionError(
      `${this.owner}.${name} has another \`${option}\` in each of its classes. Make them agree, or rename one.`,
    );
  }

  #addEmbedded(name: string, prefix: string, declared: Embedded): void {
    const subject = `${this.owner}.${name}`;
    const ofKind = 'variants' in declared ? ['variants', 'discriminator'] : CLASS_OPTIONS;
    checkOptions(subject, declared, [...EMBEDDED_OPTIONS, ...ofKind], DefinitionError);
    checkShapes(subject, declared, {
      'true or false': ['nullable', 'hidden'],
      'a function': ['instantiate'],
      'an object': ['variants', 'fields'],
      text: ['discriminator'],
    });
    if (Object.hasOwn(this.fields, name)) throw this.#disagreement(name, 'type');
    const discriminator = 'variants' in declared ? declared.discriminator : undefined;
    if ('variants' in declared && (!discriminator || Object.keys(declared.variants ?? {}).length === 0)) {
      throw new DefinitionError(
        `${subject} needs its classes and a \`discriminator\` that tells them apart.`,
      );
    }
    const classes: [string | undefined, EmbeddedClass][] =
      'variants' in declared ? Object.entries(declared.variants) : [[undefined, declared]];

    const variants = classes.map(([value, variant]): EmbeddedVariant => {
      if (value !== undefined)
        checkOptions(`The class ${quote(value)} of ${subject}`, variant, CLASS_OPTIONS, DefinitionError);
      const { embedded, fields } = variant;
      const entity = isThunk(embedded) ? embedded() : undefined;
      if (typeof entity !== 'function' || Object.keys(fields ?? {}).length === 0) {
        throw new DefinitionError(
          `${subject} needs a function that returns a class, as in () => Address, and at least one field.`,
        );
      }
      for (const [property, inner] of Object.entries(fields)) this.#add(`${name}.`, prefix, property, inner);
      return Object.freeze({ value, entity, properties: Object.freeze(Object.keys(fields)) });
    });
    if (discriminator) {
      const path = `${name}.${discriminator}`;
      if (!this.has(path)) this.#add(`${name}.`, prefix, discriminator, 'string');
      for (const { value } of variants) checkDiscriminator(`${this.owner}.${path}`, this.fields[path], value);
    }
    const key = Object.values(this.fields).find(
      (field) => field.primary && field.name.startsWith(`${name}.`),
    );
    if (key && (declared.nullable || discriminator)) {
      throw new DefinitionError(
        `${this.owner}.${key.name} is a primary key, so ${name} cannot be nullable or of several classes. Move the key out of it.`,
      );
    }

    const definition = Object.freeze({
      name,
      nullable: declared.nullable === true,
      hidden: declared.hidden === true,
      discriminator,
      variants: Object.freeze(variants),
      instantiate: declared.instantiate,
    });
    const option = Object.hasOwn(this.embedded, name)
      ? differingOption(this.embedded[name], definition)
      : undefined;
    if (option) throw this.#disagreement(name, option === 'variants' ? 'embedded' : option);
    this.embedded[name] = definition;
  }
}

function differingOption(a: object, b: object): string | undefined {
  const stated = (options: object, name: string): unknown => {
    const value = (options as Properties)[name];
    if (isSqlExpression(value)) return value.toOperationNode();
    return value === false && name !== 'default' ? undefined : value;
  };
  return ['type', ...Object.keys({ ...a, ...b })].find(
    (name) => !isDeepStrictEqual(stated(a, name), stated(b, name)),
  );
}

import pluralize from 'pluralize';
import type typescript from 'typescript';

/** What a generated file imports, or relies on being global. `design:type` metadata names some of them. */
// prettier-ignore
const TAKEN_CLASS_NAMES = [
  'Mapper', 'Field', 'BelongsTo', 'BelongsToMany', 'HasOne', 'HasMany', 'Rel',
  'Array', 'BigInt', 'Boolean', 'Buffer', 'Date', 'Error', 'Function', 'Infinity', 'Map', 'NaN', 'Number', 'Object',
  'Promise', 'Record', 'Reflect', 'Set', 'String', 'Symbol', 'TypeError',
];

/** Two files are ours, and Windows keeps the others for devices. */
const TAKEN_FILE_NAMES = /^(index|field-types|con|prn|aux|nul|com\d|lpt\d)$/;

/** What core refuses, and what would change how an entity behaves as an object. */
const TAKEN_PROPERTIES = [...Object.getOwnPropertyNames(Object.prototype), 'prototype', 'then', 'toJSON'];

/** Words that end like a plural and are none, or whose singular no one uses. */
const NO_PLURAL = /^(?:[b-df-hj-np-tv-xz]{1,2}s|[im]?(?:ac)?os|pos|aws|gis|(?:analyt|logist|econom)ics)$/;
const IRREGULAR_PLURAL = /^(?:people|children|men|women)$/;
const MASS_NOUN = /(?:data|meta|info)$/;

/** Hands out names that differ from all earlier ones, by numbering those that would not. */
export class Names {
  readonly #used = new Set<string>();

  constructor(private readonly fold: (name: string) => string = (name) => name) {}

  has(name: string): boolean {
    return this.#used.has(this.fold(name));
  }

  /** The first of the wishes that is free, or else the last with a number. */
  claim(...wishes: string[]): string {
    let name = wishes.find((wish) => !this.has(wish));
    for (let number = 2; name === undefined; number++) {
      const numbered = `${wishes.at(-1)}${number}`;
      if (!this.has(numbered)) name = numbered;
    }
    this.#used.add(this.fold(name));
    return name;
  }
}

/** File systems may ignore case and the way an accent is encoded. */
export function foldFileName(name: string): string {
  return name.normalize('NFKD').toUpperCase().toLowerCase();
}

export function classNameFor(table: string): string {
  const name = identifier(singular(wordsOf(table)).map(capitalize).join(''), 'Table');
  return TAKEN_CLASS_NAMES.includes(name) ? `${name}Entity` : name;
}

export function fileNameFor(className: string): string {
  const name = wordsOf(className).join('-');
  return TAKEN_FILE_NAMES.test(name) ? `${name}-entity` : name;
}

export function propertyFor(name: string): string {
  const [first = '', ...rest] = wordsOf(name);
  const property = identifier(first + rest.map(capitalize).join(''), 'column');
  return TAKEN_PROPERTIES.includes(property) ? `${property}Value` : property;
}

export function pluralProperty(name: string): string {
  const words = wordsOf(name);
  const last = words.at(-1) as string;
  return propertyFor(words.with(-1, MASS_NOUN.test(last) ? last : pluralize(last)).join('_'));
}

/** `support_rep_id` gives `supportRep`; a column that is not named as a key gives nothing. */
export function withoutKeyWord(column: string, referenced: string): string | undefined {
  const words = wordsOf(column);
  const suffixes = ['id', 'fk', 'key', wordsOf(referenced).at(-1)];
  if (words.length > 1 && suffixes.includes(words.at(-1))) return propertyFor(words.slice(0, -1).join('_'));
  if (words.length > 1 && ['id', 'fk'].includes(words[0])) return propertyFor(words.slice(1).join('_'));
  // A name in one case, such as `salesorderid`, has its words run together.
  const stem = words.length === 1 && /^(.{3,})id$/.exec(words[0])?.[1];
  return stem ? propertyFor(stem) : undefined;
}

/** Whether a name holds that of a table, as `role_user` holds that of `app_roles`. */
export function isNamedAfter(name: string, table: string): boolean {
  const words = wordsOf(name);
  const noun = singular(wordsOf(table)).at(-1) ?? '';
  return noun !== '' && words.some((word) => word.startsWith(noun) || singular([word])[0] === noun);
}

export function capitalize(word: string): string {
  const [first = '', ...rest] = word;
  return first.toUpperCase() + rest.join('');
}

/** Lower-case words, of the letters and digits that every TypeScript target takes in a name. */
function wordsOf(name: string): string[] {
  return [...name.normalize('NFKC')]
    .map((character) => (isNamePart(character) ? character : ' '))
    .join('')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2')
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(' ')
    .filter(Boolean);
}

function isNamePart(character: string): boolean {
  if (character < '\x80') return /[a-z\d]/i.test(character);
  // The compiler's tables, which are older than Node's, decide. Most databases never need them loaded.
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const ts = require('typescript') as typeof typescript;
  return [...`${character}${character.toLowerCase()}${character.toUpperCase()}`].every(
    (form) =>
      /[\p{L}\p{M}]/u.test(form) && ts.isIdentifierPart(form.codePointAt(0) as number, ts.ScriptTarget.ES5),
  );
}

function singular(words: string[]): string[] {
  const last = words.at(-1) ?? '';
  // Latin plurals, such as `data` and `media`, stay.
  const isPlural = last.endsWith('s') ? !NO_PLURAL.test(last) : IRREGULAR_PLURAL.test(last);
  if (!isPlural) return words;
  return words.with(
    -1,
    /^(?:sku|cpu|gpu)s$/.test(last) ? last.slice(0, -1) : pluralize.singular(last) || last,
  );
}

function identifier(name: string, prefix: string): string {
  return /^\p{L}/u.test(name) ? name : `${prefix}${name}`;
}

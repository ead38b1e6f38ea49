import type { Database } from '@test/databases';

export interface Adopted {
  /** The mapper of the generated class with this name. */
  mapper(name: string): any;
  /** Stores a new entity, and gives it back. */
  create(name: string, values: object): Promise<any>;
  /** The text of a generated file. */
  source(file: string): string;
  /** What the warnings name, or only the one whose heading matches. */
  named(heading?: RegExp): string[];
}

/** A database as some other tool would have made it. */
export interface TestSchema {
  /** What `introspect` must warn of as needed by a sync. They run first. */
  prerequisites?: string[];
  /** They make the tables, and put rows into each. */
  statements: string[];
  args?: string[];
  /** The generated classes. */
  entities: string;
  /** The entity file that gets a new field. */
  growing: string;
  /** Checks what is special about this schema. */
  use(adopted: Adopted): Promise<void>;
}

/** `undefined` where the tool is not used with that database. */
export type SchemaFor = (database: Database) => TestSchema | undefined;

/** Chooses by dialect, and splits a script in which "names" have double quotes. */
export function dialectOf({ name }: Database) {
  return {
    pick: <Value>(postgres: Value, mysql: Value, sqlite: Value) => ({ postgres, mysql, sqlite })[name],
    script: (text: string) =>
      text
        .split(/;\n/)
        .map((statement) => statement.trim().replace(/;$/, ''))
        .filter(Boolean)
        .map((statement) =>
          (name === 'mysql' ? statement.replace(/(?<!\\)"/g, '`') : statement).replaceAll('\\"', '"'),
        ),
  };
}

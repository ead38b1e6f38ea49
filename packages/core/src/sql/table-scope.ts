import { sql } from 'kysely';
import type { Sql, TableName } from '../adapter/dialects/dialect';
import { tableSql } from '../adapter/dialects/sql-fragments';
import type { Column } from '../model/column';
import type { ResolvedPlan } from '../query/plan/plan';

/** The names by which one level of a statement refers to its table and its pivot. */
export class TableScope {
  /** The table's own name, which raw fragments can then use, unless a level around it has taken that. */
  readonly alias: string;
  readonly pivot: TableScope | undefined;
  readonly #taken: readonly string[];
  readonly table: TableName;

  constructor({ model, pivot }: Pick<ResolvedPlan, 'model' | 'pivot'>, outer?: TableScope) {
    const taken = outer ? (outer.pivot ?? outer).#taken : [];
    let alias = model.table.name;
    for (let suffix = taken.length; taken.includes(alias.toLowerCase()); suffix++) alias = `t${suffix}`;
    this.alias = alias;
    this.table = model.table;
    this.#taken = [...taken, alias.toLowerCase()];
    this.pivot = pivot && new TableScope(pivot, this);
  }

  get from(): Sql {
    return this.alias === this.table.name
      ? tableSql(this.table)
      : sql`${tableSql(this.table)} as ${sql.id(this.alias)}`;
  }

  reference({ column }: Column): Sql {
    return sql.id(this.alias, column);
  }
}

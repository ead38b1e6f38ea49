import type { IndexDefinition } from '../../definition/mapper-definition';
import { confinementOf, ownIndexes } from '../../model/confinement';
import type { Model } from '../../model/model';
import { hashOf } from '../model/marks';
import { isPlainIndex } from '../model/table';
import { declaredSql } from './declared-sql';
import type { WantedIndex } from './wanted';

export function declaredIndexes(model: Model): WantedIndex[] {
  return ownIndexes(model).map((index) => ({
    ...declaredIndex(model, index),
    confinement: confinementOf(model, index),
  }));
}

function declaredIndex(model: Model, index: IndexDefinition): WantedIndex {
  const columns = index.columns.map(({ expression, ...part }) => ({
    ...part,
    expression: expression && declaredSql(model, `${model.name}: an index's \`expression\``, expression),
  }));
  return { ...index, name: index.name ?? '', columns, declarable: true, owned: true };
}

export function impliedIndex(columns: readonly string[]): WantedIndex {
  return {
    name: '',
    columns: columns.map((column) => ({ column })),
    unique: false,
    fullText: false,
    declarable: true,
    owned: true,
    implied: true,
  };
}

/** Columns are no part of the hash, so that an index outlives their renaming. */
export function withHash(index: WantedIndex): WantedIndex {
  const { columns, using, where, include } = index;
  if (isPlainIndex(index) && where === undefined && include === undefined) return index;
  const parts = columns.map(({ expression = null, descending = false }) => [expression, descending]);
  return { ...index, hash: hashOf(JSON.stringify([parts, using ?? null, where ?? null])) };
}

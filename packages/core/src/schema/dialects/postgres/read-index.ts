import { readMark } from '../../model/marks';
import type { IndexedPart, TableIndex } from '../../model/table';

export interface IndexRow {
  readonly oid: number;
  readonly name: string;
  readonly method: string;
  readonly source: string;
  readonly parts: string;
  readonly where: string | null;
  readonly comment: string | null;
  readonly unique: boolean;
  readonly valid: boolean;
  readonly tuned: boolean;
}

interface Part extends Record<'included' | 'descending' | 'ownClass' | 'ownCollation', boolean | null> {
  readonly column: string | null;
  readonly text: string;
}

const FULL_TEXT = /^to_tsvector\('simple'::regconfig, (?:"((?:[^"]|"")+)"|([^":()]+))(?:::text)?\)$/;

/** `constraint` is the UNIQUE or EXCLUDE constraint that the index belongs to. */
export function toIndex(row: IndexRow, constraint?: { kind: string; source: string }): TableIndex {
  const all = JSON.parse(row.parts) as Part[];
  const parts = all.filter(({ included }) => !included);
  const include = all.flatMap(({ included, column }) => (included ? [column as string] : []));
  const searched = parts
    .map(({ text }) => FULL_TEXT.exec(text))
    .map((match) => match?.[1]?.replaceAll('""', '"') ?? match?.[2]);
  const fullText = row.method === 'gin' && !searched.includes(undefined);
  const ownClass = parts.some((part) => part.ownClass);
  const undeclared = [
    ownClass && 'an operator class',
    parts.some((part) => part.ownCollation) && 'a collation',
    / NULLS NOT DISTINCT\b/.test(row.source) && 'nulls not distinct',
    row.tuned && 'storage parameters',
    / DEFERRABLE\b/.test(constraint?.source ?? '') && 'deferrable',
  ].filter((feature) => feature !== false);
  const isBTree = row.method === 'btree';
  return {
    name: row.name,
    columns: fullText ? searched.map((column) => ({ column })) : parts.map(toPart),
    unique: row.unique,
    fullText,
    where: row.where ?? undefined,
    using: isBTree || fullText ? undefined : row.method,
    include: include.length > 0 ? include : undefined,
    // A failed CREATE INDEX CONCURRENTLY leaves one that is not valid.
    declarable: row.valid && constraint?.kind !== 'x' && (isBTree || fullText || !ownClass),
    undeclared: undeclared.length > 0 ? undeclared : undefined,
    ...readMark(row.comment),
    constraint: constraint !== undefined,
    source: constraint?.source ?? row.source,
  };
}

function toPart({ column, text, descending }: Part): IndexedPart {
  return { ...(column === null ? { expression: text } : { column }), ...(descending && { descending }) };
}

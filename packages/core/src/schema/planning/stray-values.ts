import type { Operation } from '../model/operation';
import type { DiffContext } from './context';
import type { TableDiff } from './diff-foreign-keys';
import { firstValues } from './first-values';

const TEXT = ['string', 'text', 'enum'];

/** Most enums are plain text to the database, so only the rows can show that a value was removed. */
export async function findStrayValues(
  { dialect, session }: DiffContext,
  diffs: readonly TableDiff[],
): Promise<Operation[]> {
  const { syntax, types } = dialect;
  const suspects = diffs.flatMap(({ existing: table, columns }) =>
    [...(columns?.pairs ?? [])].flatMap(([{ spec, computed }, column]) => {
      if (!table || spec.type !== 'enum' || !spec.values || computed || column.computed) return [];
      const { type, values: native } = types.describe(column);
      const kept = spec.values.filter((value) => native?.includes(value) ?? true);
      return TEXT.includes(type) && native?.every((value) => kept.includes(value)) !== true
        ? [{ table, column, kept }]
        : [];
    }),
  );
  const examples = await firstValues<string>(
    session,
    suspects.map(
      ({ table, column: { name }, kept }) =>
        `select ${syntax.id(name)} from ${syntax.table(table)} where ${syntax.noneOf(name, kept)}`,
    ),
  );
  return suspects.flatMap((suspect, at): Operation[] =>
    examples[at] === null
      ? []
      : [{ kind: 'clearValues', ...suspect, example: String(examples[at]), destructive: true }],
  );
}

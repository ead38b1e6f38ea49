import { SchemaError } from '../../../errors';
import type { SchemaSession } from '../../session';
import type { Comparisons } from '../schema-dialect';
import { syntax } from './syntax';

interface PlanNode {
  readonly 'Subplan Name'?: string;
  readonly Output?: string[];
  readonly Plans?: PlanNode[];
}

/** A question is a SELECT of two expressions, and the answer is whether they are the same. */
function comparisonsBy(ask: (session: SchemaSession, question: string) => Promise<boolean>): Comparisons {
  return {
    sameType: (session, existing, type) =>
      ask(
        session,
        `select cast(null as ${existing.type}), cast(null as ${type.replace(/\s+collate\s.*/is, '')})`,
      ),
    sameDefault: (session, _table, { type, default: existing }, sql) =>
      ask(session, `select cast((${existing}) as ${type}), cast((${sql}) as ${type})`),
    sameCondition: (session, table, existing, sql) =>
      ask(session, `select (${existing}), (${sql}) from only ${syntax.table(table)}`),
  };
}

/** EXPLAIN prints an expression in one spelling, without running it or needing the right to write. */
async function answer(session: SchemaSession, questions: readonly string[]): Promise<boolean[]> {
  const queries = questions.map((question, at) => `q${at} as materialized (${question})`);
  const uses = questions.map((_, at) => `(select 1 from q${at})`);
  const rows = await session.attempt<{ 'QUERY PLAN': string }>(
    `explain (verbose, format json) with ${queries.join(', ')} select array[${uses.join(', ')}]`,
  );
  if (rows) {
    const [{ Plan }] = JSON.parse(rows[0]['QUERY PLAN']) as [{ Plan: PlanNode }];
    const outputs = new Map(Plan.Plans?.map((node) => [node['Subplan Name'], node.Output]));
    return questions.map((_, at) => {
      const [first, second] = outputs.get(`CTE q${at}`) ?? [];
      return first !== undefined && first === second;
    });
  }
  // Some question names what is yet to be made.
  if (questions.length === 1) return [false];
  const half = questions.length >> 1;
  return [
    ...(await answer(session, questions.slice(0, half))),
    ...(await answer(session, questions.slice(half))),
  ];
}

const answerOne = async (session: SchemaSession, question: string): Promise<boolean> =>
  (await answer(session, [question]))[0];

export const comparisons: Comparisons = {
  ...comparisonsBy(answerOne),
  /** A rehearsal in which everything is the same collects the questions, and one statement answers them. */
  async together(session, work) {
    const asked = new Set<string>();
    try {
      const result = await work(
        comparisonsBy((_, question) => Promise.resolve(Boolean(asked.add(question)))),
      );
      if (asked.size === 0) return result;
    } catch (error) {
      if (asked.size === 0 || !(error instanceof SchemaError)) throw error;
    }
    const questions = [...asked];
    const answers = new Map((await answer(session, questions)).map((same, at) => [questions[at], same]));
    return work(comparisonsBy(async (_, question) => answers.get(question) ?? answerOne(session, question)));
  },
};

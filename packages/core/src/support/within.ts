/** The result of the work, or `undefined` if it takes longer than the limit. */
export function within<Result>(work: Promise<Result>, limitMs: number): Promise<Result | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const limit = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), limitMs)));
  return Promise.race([work, limit]).finally(() => clearTimeout(timer));
}

/** The first step of a dotted path, and what follows it. What is not text is one step, for its reader to refuse. */
export function splitPath<Path>(path: Path): [head: Path | string, rest: string | undefined] {
  if (typeof path !== 'string') return [path, undefined];
  const dot = path.indexOf('.');
  return dot < 0 ? [path, undefined] : [path.slice(0, dot), path.slice(dot + 1)];
}

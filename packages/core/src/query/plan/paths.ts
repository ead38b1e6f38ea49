/** The first step of a dotted path, and what follows it. What is not text is one step, for its reader to refuse. */
export function splitPath<Path>(path: Path): [head: Path | string, rest: string | undefined] {
  if (typeof path !== 'string') return [path, undefined];
  const dot = path.indexOf('.');
  return dot < 0 ? [path, undefined] : [path.slice(0, dot), path.slice(dot + 1)];
}

/** What follows `head` in each of the paths that start with it. */
export function pathsBelow(head: string, paths: readonly string[]): string[] {
  return paths.filter((path) => path.startsWith(`${head}.`)).map((path) => path.slice(head.length + 1));
}

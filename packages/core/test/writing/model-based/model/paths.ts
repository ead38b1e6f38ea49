import { type Kind, type Relation, relationOf } from '../schema';

/** The first step of each path, with what goes on below it. */
export function edgesOf(kind: Kind, paths: readonly string[]): [relation: Relation, below: string[]][] {
  const edges = new Map<Relation, string[]>();
  for (const path of paths) {
    const [name, ...rest] = path.split('.');
    const relation = relationOf(kind, name);
    edges.set(relation, [...(edges.get(relation) ?? []), ...(rest.length > 0 ? [rest.join('.')] : [])]);
  }
  return [...edges];
}

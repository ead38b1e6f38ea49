// What an API report would record without complaint: a missing doc comment, or a public type that leads to /internal.
import ts from 'typescript';
import { checker, entryPoints, isOurs, reachableFrom } from './public-api.mjs';

const exportsWhere = (wanted) =>
  entryPoints.filter(({ isPublic }) => isPublic === wanted).flatMap(({ exports }) => [...exports.values()]);
const exported = exportsWhere(true).filter(isOurs);
const reachable = reachableFrom(exported);

const isDocumented = (symbol) => symbol.getDocumentationComment(checker).length > 0;

/** Inherited and static ones too, but not those that are private or exist only to carry a type. */
function membersOf(symbol) {
  if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface))) return [];
  const sides = [checker.getDeclaredTypeOfSymbol(symbol)];
  if (symbol.flags & ts.SymbolFlags.Class) sides.push(checker.getTypeOfSymbol(symbol));
  return sides
    .flatMap((side) => checker.getPropertiesOfType(side))
    .filter(isOurs)
    .filter(({ declarations: [node] }) => ts.isIdentifier(node.name))
    .filter(({ declarations: [node] }) => !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private));
}

function undocumented() {
  // Users see the members of an options type in their editor, whether or not they can name it.
  const holders = reachable.filter((symbol) => exported.includes(symbol) || symbol.name.endsWith('Options'));
  const members = holders.flatMap((holder) =>
    membersOf(holder)
      .filter((member) => !isDocumented(member))
      .map((member) => `${holder.name}.${member.name}`),
  );
  return [...exported.filter((symbol) => !isDocumented(symbol)).map(({ name }) => name), ...members];
}

export function apiFaults() {
  const leaked = exportsWhere(false).filter((symbol) => reachable.includes(symbol));
  return [
    ...undocumented().map((name) => `${name} has no doc comment.`),
    ...leaked.map(({ name }) => `${name} is internal, but a public declaration mentions it.`),
  ];
}

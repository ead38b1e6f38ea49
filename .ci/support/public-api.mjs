// What the built declarations offer to users, as the compiler sees it.
import { join } from 'node:path';
import ts from 'typescript';
import { packages } from '../../scripts/workspace.mjs';

const entries = packages.flatMap(({ folder, entryPoints }) =>
  entryPoints.map(({ specifier, file }) => ({ specifier, path: join(folder, 'dist', `${file}.d.ts`) })),
);
const program = ts.createProgram(
  entries.map(({ path }) => path),
  { module: ts.ModuleKind.Node16, target: ts.ScriptTarget.ES2022, strict: true, types: [] },
);

export const checker = program.getTypeChecker();

const unalias = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const isOwn = ({ fileName }) =>
  /\/packages\/[^/]+\/dist\//.test(fileName) && !fileName.includes('/node_modules/');

export const isOurs = (symbol) => symbol.declarations?.some((node) => isOwn(node.getSourceFile())) ?? false;

export const declarationFiles = program.getSourceFiles().filter(isOwn);

/** Each entry point's exports: a map from name to symbol. */
export const entryPoints = entries.map(({ specifier, path }) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
  return {
    specifier,
    path,
    isPublic: !specifier.endsWith('/internal'),
    exports: new Map(exported.map((symbol) => [symbol.name, unalias(symbol)])),
  };
});

/** These symbols, and those of ours that their declarations mention, at any depth. */
export function reachableFrom(symbols) {
  const reached = new Set(symbols.filter(isOurs));
  const visit = (node) => {
    const name = node.typeName ?? node.exprName ?? node.qualifier ?? node.expression;
    const symbol = name && checker.getSymbolAtLocation(name);
    if (symbol && isOurs(unalias(symbol))) reached.add(unalias(symbol));
    ts.forEachChild(node, visit);
  };
  for (const symbol of reached) symbol.declarations.forEach(visit);
  return [...reached];
}

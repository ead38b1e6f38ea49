import ts from 'typescript';

/** Reads each file once, however many programs hold it, and reads no more than an emit needs. */
export function createHost(options: ts.CompilerOptions): ts.CompilerHost {
  const host = ts.createCompilerHost(options);
  const sources = new Map<string, ts.SourceFile | undefined>();
  return {
    ...host,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
    getSourceFile: (file, ...rest) => {
      if (!sources.has(file)) sources.set(file, host.getSourceFile(file, ...rest));
      return sources.get(file);
    },
    resolveModuleNameLiterals: shallowResolver(host, options),
  };
}

/**
 * Follows no import from one of Holloway's packages into another package. Those lead to hundreds of declaration
 * files, Kysely's above all, that say nothing about the type of a field.
 */
function shallowResolver(
  host: ts.CompilerHost,
  options: ts.CompilerOptions,
): ts.CompilerHost['resolveModuleNameLiterals'] {
  const cache = ts.createModuleResolutionCache(
    host.getCurrentDirectory(),
    (name) => host.getCanonicalFileName(name),
    options,
  );
  const ours = new Set<string>();
  return (literals, importer, reference, _options, source) =>
    literals.map((literal) => {
      const { text } = literal;
      if (ours.has(importer) && !text.startsWith('.')) return { resolvedModule: undefined };
      const mode = ts.getModeForUsageLocation(source, literal, options);
      const found = ts.resolveModuleName(text, importer, options, host, cache, reference, mode);
      const file = found.resolvedModule?.resolvedFileName;
      if (file && (ours.has(importer) || text.startsWith('@holloway/'))) ours.add(file);
      return found;
    });
}

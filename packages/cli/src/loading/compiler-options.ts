import ts from 'typescript';
import type { ModuleFormat } from './source-files';

/** Only the options that decide what an import means. */
export function resolutionOptions(own: ts.CompilerOptions): ts.CompilerOptions {
  const { baseUrl, paths, pathsBasePath, rootDirs, moduleSuffixes, customConditions, configFilePath } = own;
  return {
    ...{ baseUrl, paths, pathsBasePath, rootDirs, moduleSuffixes, customConditions, configFilePath },
    module: ts.ModuleKind.ESNext,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
}

/** The project's own options wherever they change what the code does; ours for where and how it is written. */
export function emitOptions(
  own: ts.CompilerOptions,
  format: ModuleFormat,
  keepsDynamicImports: boolean,
): ts.CompilerOptions {
  const { experimentalDecorators, emitDecoratorMetadata, strict, strictNullChecks, isolatedModules } = own;
  const { verbatimModuleSyntax, jsx, jsxFactory, jsxFragmentFactory, jsxImportSource } = own;
  return {
    ...resolutionOptions(own),
    ...{ experimentalDecorators, emitDecoratorMetadata, strict, strictNullChecks, isolatedModules },
    ...{ verbatimModuleSyntax, jsxFactory, jsxFragmentFactory, jsxImportSource },
    ...(format === 'commonjs' && { module: ts.ModuleKind.CommonJS }),
    ...(keepsDynamicImports && {
      module: ts.ModuleKind.Node16,
      moduleResolution: ts.ModuleResolutionKind.Node16,
    }),
    jsx: jsx === ts.JsxEmit.React ? jsx : ts.JsxEmit.ReactJSX,
    target: ts.ScriptTarget.ES2022,
    useDefineForClassFields:
      own.useDefineForClassFields ?? (own.target ?? ts.ScriptTarget.ES2022) >= ts.ScriptTarget.ES2022,
    esModuleInterop: own.esModuleInterop ?? own.module !== ts.ModuleKind.CommonJS,
    moduleDetection: ts.ModuleDetectionKind.Force,
    lib: ['lib.es2022.d.ts'],
    types: [],
    noCheck: true,
    removeComments: true,
    preserveConstEnums: true,
    inlineSourceMap: true,
    suppressOutputPathCheck: true,
  };
}

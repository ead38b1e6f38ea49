import { existsSync, realpathSync } from 'node:fs';
import ts from 'typescript';
import { resolutionOptions } from './compiler-options';
import { Project } from './project';
import { declaredFormat, isDeclaration, isInstalled, type ModuleFormat } from './source-files';
import { hasTopLevelAwait } from './syntax';
import { type Settings, settingsFor } from './tsconfig';

/** Resolves and compiles the user's TypeScript as their own `tsc` would, but without checking its types. */
export class Compiler {
  readonly #projects = new Map<Settings, Map<string, Project>>();

  /** `tsconfig` is used for every file; without it each file gets the nearest one. */
  constructor(private readonly tsconfig: string | undefined) {}

  /** The project's file that an import names. Installed packages are left to Node. */
  resolve(specifier: string, importer: string): string | undefined {
    const own = settingsFor(importer, this.tsconfig).options;
    const { outDir, rootDir } = own;
    const options = { ...resolutionOptions(own), outDir, rootDir, allowJs: true, resolveJsonModule: true };
    const found = ts.resolveModuleName(specifier, importer, options, ts.sys).resolvedModule;
    if (!found || isInstalled(found.resolvedFileName)) return undefined;
    if (!isDeclaration(found.resolvedFileName)) return realpathSync(found.resolvedFileName);
    const script = found.resolvedFileName.replace(/\.d\.([cm]?)ts$/, '.$1js');
    return !found.isExternalLibraryImport && existsSync(script) ? realpathSync(script) : undefined;
  }

  /** As Node decides it, except that a top-level `await` makes an ES module in any project. */
  formatOf(file: string): ModuleFormat {
    if (declaredFormat(file) === 'module') return 'module';
    const text = ts.sys.readFile(file) ?? '';
    const awaits =
      text.includes('await') && hasTopLevelAwait(ts.createSourceFile(file, text, ts.ScriptTarget.Latest));
    return awaits ? 'module' : 'commonjs';
  }

  compile(file: string, format: ModuleFormat): string {
    return this.#projectOf(file, format).compile(file);
  }

  exportsOf(file: string): string[] {
    return this.#projectOf(file, 'module').exportsOf(file);
  }

  #projectOf(file: string, format: ModuleFormat): Project {
    const settings = settingsFor(file, this.tsconfig);
    const { module = ts.ModuleKind.CommonJS } = settings.options;
    const keepsDynamicImports =
      format === 'commonjs' &&
      module >= ts.ModuleKind.Node16 &&
      module <= ts.ModuleKind.NodeNext &&
      declaredFormat(file) === 'commonjs';
    const projects = this.#projects.get(settings) ?? new Map<string, Project>();
    const key = `${format} ${keepsDynamicImports}`;
    const project = projects.get(key) ?? new Project(settings, format, keepsDynamicImports);
    this.#projects.set(settings, projects.set(key, project));
    return project;
  }
}

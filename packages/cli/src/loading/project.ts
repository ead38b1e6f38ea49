import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { CommandError } from '../errors';
import { createHost } from './compiler-host';
import { emitOptions } from './compiler-options';
import { checkEncoding, isTypeScript, type ModuleFormat } from './source-files';
import { inlineImportMeta, needsTypes } from './syntax';
import { describeDiagnostic, type Settings } from './tsconfig';

/**
 * The files of one tsconfig.json, compiled to one module format. It takes a whole program and not single files,
 * because the type that a decorator is told of may be an alias or an enum from another file.
 */
export class Project {
  readonly #options: ts.CompilerOptions;
  readonly #host: ts.CompilerHost;
  readonly #roots: Set<string>;
  readonly #hasGlobalEnums: boolean;
  #program: ts.Program | undefined;

  constructor(
    settings: Settings,
    private readonly format: ModuleFormat,
    keepsDynamicImports: boolean,
  ) {
    this.#options = emitOptions(settings.options, format, keepsDynamicImports);
    this.#host = createHost(this.#options);
    this.#roots = new Set(settings.declarations);
    this.#hasGlobalEnums = settings.declarations.some((file) =>
      ts.sys.readFile(file)?.includes('const enum'),
    );
  }

  compile(file: string): string {
    const [program, source] = this.#openAlone(file) ?? this.#open(file);
    const [problem] = program.getSyntacticDiagnostics(source);
    if (problem) throw new CommandError(describeDiagnostic(problem));
    let code: string | undefined;
    const before = this.format === 'commonjs' ? [inlineImportMeta] : [];
    program.emit(source, (_, text) => (code = text), undefined, false, { before });
    if (code === undefined) throw new CommandError(`TypeScript gave no output for ${file}.`);
    if (code.includes('\uFFFD')) checkEncoding(file);
    return code;
  }

  exportsOf(file: string): string[] {
    const [program, source] = this.#open(file);
    const checker = program.getTypeChecker();
    const module = checker.getSymbolAtLocation(source);
    return module ? checker.getExportsOfModule(module).map(({ name }) => name) : [];
  }

  /** Reading all that a file imports takes most of a second, and most files compile the same without. */
  #openAlone(file: string): [ts.Program, ts.SourceFile] | undefined {
    if (this.#program?.getSourceFile(file)) return undefined;
    const options = { ...this.#options, noResolve: true, noLib: true, lib: undefined, isolatedModules: true };
    const program = ts.createProgram([file], options, ts.createCompilerHost(options));
    const source = program.getSourceFile(file);
    const alone = source && !needsTypes(source, options.emitDecoratorMetadata === true);
    return alone && !this.#hasGlobalEnums ? [program, source] : undefined;
  }

  #open(file: string): [ts.Program, ts.SourceFile] {
    const known = this.#program?.getSourceFile(file);
    if (!this.#program || !known || this.#program.isSourceFileFromExternalLibrary(known)) {
      // Entities tend to come a directory at a time, and each new program has its cost.
      const siblings = this.#program ? readdirSync(dirname(file)).filter(isTypeScript) : [];
      for (const root of [file, ...siblings.map((name) => join(dirname(file), name))]) this.#roots.add(root);
      this.#program = ts.createProgram([...this.#roots], this.#options, this.#host, this.#program);
    }
    const source = this.#program.getSourceFile(file);
    if (!source) throw new CommandError(`${file} cannot be read.`);
    return [this.#program, source];
  }
}

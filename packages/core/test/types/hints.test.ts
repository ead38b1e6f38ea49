import { join } from 'node:path';
import ts from 'typescript';

const IMPORTS = [
  `import { Field } from '@holloway/decorators';`,
  `import { defineFactory } from '@holloway/testing';`,
  `import { User, users } from './model';`,
];
const HINTS = [
  [`users.where('nam', 'Ada')`, /"nam".*"name"/],
  [`users.where('status', 'gone')`, /"gone".*"active"/],
  [`users.orderBy('nam')`, /"nam".*"name"/],
  [`users.with('post')`, /"post".*"posts"/],
  [`users.with('posts.coments')`, /"posts\.comments"/],
  [`users.with(['roles', 'post'])`, /"post".*"posts"/],
  [`users.withCount('post')`, /"post".*"posts"/],
  [`Field('int')`, /"int".*FieldType/],
  [`defineFactory(User, () => ({})).has('post', null as never)`, /"post".*"posts"/],
] as const;

// TypeScript 7 reports only the last overload, so that one must hold the hint.
it('lists the right names in the error for a mistyped one', () => {
  const root = join(__dirname, '../../../..');
  const { config } = ts.readConfigFile(join(root, 'tsconfig.types.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const path = join(__dirname, 'hints.ts').replaceAll('\\', '/');
  const text = [...IMPORTS, ...HINTS.map(([code]) => code)].join('\n');
  const host = ts.createCompilerHost(options);
  host.readFile = (name) => (name === path ? text : ts.sys.readFile(name));
  const program = ts.createProgram([path], options, host);

  const lastOverloads = program
    .getSemanticDiagnostics(program.getSourceFile(path))
    .map(({ messageText }) =>
      ts
        .flattenDiagnosticMessageText(messageText, ' ')
        .split(/Overload \d/)
        .pop(),
    )
    .map((message) => message?.replace(/.*gave the following error/, ''));
  expect(lastOverloads).toEqual(HINTS.map(([, hint]) => expect.stringMatching(hint)));
});

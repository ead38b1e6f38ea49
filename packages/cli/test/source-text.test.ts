import { runInThisContext } from 'node:vm';
import fc from 'fast-check';
import ts from 'typescript';
import { classNameFor, fileNameFor, pluralProperty, propertyFor } from '../src/introspect/names';
import { docComment, literal, SqlText } from '../src/introspect/source-text';

const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom(...'\'"`\\${}*/@_ \n\r\u2028\u202eaZ9ßİǅ\u0301名\ud800') }),
);
const settings = { seed: 6, numRuns: 1000 };
const evaluate = (code: string) => runInThisContext(`(sql) => (${code})`);

function isIdentifier(name: string) {
  const scanner = ts.createScanner(ts.ScriptTarget.ES2022, false, undefined, name);
  const kind = scanner.scan();
  const isWord = kind >= ts.SyntaxKind.FirstKeyword || kind === ts.SyntaxKind.Identifier;
  return isWord && scanner.getTokenText() === name;
}

describe('generated code', () => {
  it('gives back any value that it was made from', () => {
    const values = fc.oneof(
      anyText,
      fc.jsonValue(),
      fc.dictionary(fc.oneof(anyText, fc.constant('__proto__')), anyText),
    );
    fc.assert(
      fc.property(values, (value) => JSON.stringify(evaluate(literal(value))()) === JSON.stringify(value)),
      settings,
    );
  });

  it('gives back any SQL', () => {
    const sql = Object.assign((parts: string[]) => parts[0], { raw: (text: string) => text });
    fc.assert(
      fc.property(anyText, (text) => evaluate(new SqlText(text).text)(sql) === text),
      settings,
    );
  });

  it('keeps any comment a comment', () => {
    fc.assert(
      fc.property(anyText, (text) => evaluate(`${docComment([text], '').join('\n')} 7`)() === 7),
      settings,
    );
  });

  it('makes names and a file name of any text', () => {
    fc.assert(
      fc.property(anyText, (text) => {
        const className = classNameFor(text);
        for (const name of [className, propertyFor(text), pluralProperty(className)]) {
          expect([name, isIdentifier(name)]).toEqual([name, true]);
        }
        expect(fileNameFor(className)).toMatch(/^[\p{L}\p{M}\d-]+$/u);
      }),
      settings,
    );
  });
});

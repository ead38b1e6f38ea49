import { dirname, relative, resolve, sep } from 'node:path';

const SOURCE = resolve(import.meta.dirname, '../../packages/core/src');

/** Low to high. A file may import from its own layer and from those before it. */
const LAYERS = [
  ['errors', 'support'],
  ['fields'],
  ['behaviors'],
  ['definition'],
  ['adapter'],
  ['model'],
  ['entities'],
  ['query'],
  ['sql'],
  ['relations'],
  ['reading'],
  ['persistence'],
  ['relations/kinds'],
  ['plain-data'],
  ['registry'],
  ['schema'],
  ['entity-mapper', 'data-mapper', 'mapper-set', 'holloway', 'package-access', 'index', 'internal'],
];

const DIALECTS = ['postgres', 'mysql', 'sqlite'];

function locate(path) {
  const segments = relative(SOURCE, path).replace(/\.ts$/, '').split(sep);
  const room = segments.slice(0, 2).join('/');
  const folder = LAYERS.flat().includes(room) ? room : segments[0];
  return {
    folder,
    layer: LAYERS.findIndex((names) => names.includes(folder)),
    dialect: segments.find((segment) => DIALECTS.includes(segment)),
  };
}

function isTypeOnly(node) {
  if (node.importKind === 'type' || node.exportKind === 'type') return true;
  const specifiers = node.specifiers ?? [];
  return specifiers.length > 0 && specifiers.every((one) => (one.importKind ?? one.exportKind) === 'type');
}

/** A dialect's parts are for that dialect, and for the neutral code of the same layer that picks one. */
function mayUseDialect(importer, imported) {
  return importer.dialect ? importer.dialect === imported.dialect : importer.folder === imported.folder;
}

/** An ESLint rule: run-time imports in core point down the layers, and dialects stay in their folders. */
export const coreLayers = {
  meta: {
    type: 'problem',
    messages: {
      unplaced:
        '"{{folder}}" is in no layer. Move the file, or add the layer to scripts/lint/core-layers.mjs.',
      upward: '"{{from}}" is below "{{to}}" and may import only its types.',
      dialect: 'Only {{dialect}} code may import this. Ask the dialect for a capability instead.',
    },
  },
  create(context) {
    const importer = locate(context.filename);
    if (importer.layer === -1) {
      return { Program: (node) => context.report({ node, messageId: 'unplaced', data: importer }) };
    }
    const check = (node) => {
      const specifier = node.source?.value;
      if (typeof specifier !== 'string' || !specifier.startsWith('.') || isTypeOnly(node)) return;
      const imported = locate(resolve(dirname(context.filename), specifier));
      if (imported.layer > importer.layer || imported.layer === -1) {
        context.report({ node, messageId: 'upward', data: { from: importer.folder, to: imported.folder } });
      } else if (imported.dialect && !mayUseDialect(importer, imported)) {
        context.report({ node, messageId: 'dialect', data: imported });
      }
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};

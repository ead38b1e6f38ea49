import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describeModels } from '../diagram/describe-models';
import { toMermaid } from '../diagram/mermaid';
import { CommandError } from '../errors';
import { offlineCatalog } from '../offline-catalog';
import { print } from '../output';
import { TableFilter } from '../table-filter';
import { connectionNames } from './database';
import type { Invocation } from './invocation';
import { definitionsOf, readConfig } from './read-config';

const ONLY_A_DIAGRAM = /^\s*(?:(?:```mermaid\s+)?erDiagram\s[^`]*(?:```\s*)?)?$/;

export async function diagram(invocation: Invocation): Promise<void> {
  const { out, force } = invocation.flags;
  const filter = new TableFilter(invocation.flags);
  const config = await readConfig(invocation);
  const catalog = offlineCatalog(definitionsOf(config, invocation), connectionNames(config), config.naming);
  const drawing = describeModels(catalog.models, catalog.pivots, ({ table }) => filter.allows(table));
  filter.reportUnmatched();
  if (drawing.boxes.length === 0) throw new CommandError('--exclude leaves no table to draw.');
  const text = toMermaid(drawing);
  if (out === undefined) {
    print(text);
    return;
  }
  if (!force && existsSync(out) && !ONLY_A_DIAGRAM.test(readFileSync(out, 'utf8'))) {
    throw new CommandError(`${out} holds more than a diagram. Choose another --out, or add --force.`);
  }
  mkdirSync(dirname(out), { recursive: true });
  writeFileSync(out, /\.(md|mdx|markdown)$/i.test(out) ? `\`\`\`mermaid\n${text}\n\`\`\`\n` : `${text}\n`);
  print(`Wrote ${out}`);
}

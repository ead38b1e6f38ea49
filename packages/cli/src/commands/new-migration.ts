import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { MigrationFormat } from '@holloway/core/internal';
import { UsageError } from '../errors';
import { declaredFormat, isTypeScript } from '../loading/source-files';
import type { Invocation } from './invocation';

const LONGEST_TITLE = 50;

/** The language of the config, and for JavaScript the module format of the directory. */
export function formatFor(directory: string, { configFile }: Invocation): MigrationFormat {
  if (!configFile || isTypeScript(configFile)) return 'ts';
  return declaredFormat(join(directory, 'new.js')) === 'module' ? 'esm' : 'cjs';
}

export function writeMigration(
  directory: string,
  title: string,
  format: MigrationFormat,
  source: string,
): { name: string; file: string } {
  const name = `${nextStamp(directory)}_${title}`;
  const file = join(directory, `${name}.${format === 'ts' ? 'ts' : 'js'}`);
  mkdirSync(directory, { recursive: true });
  writeFileSync(file, source, { flag: 'wx' });
  return { name, file };
}

export function titleOf(name: string): string {
  const words = name.normalize('NFC').match(/[\p{L}\p{N}]+/gu);
  if (!words) throw new UsageError("A migration's name needs a letter or a digit, as in add_users.");
  return [...words.join('_')].slice(0, LONGEST_TITLE).join('');
}

/** The time in UTC, moved on if need be so that the new file sorts after every other that has a stamp. */
function nextStamp(directory: string): string {
  const names = existsSync(directory) ? readdirSync(directory) : [];
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return String(Math.max(now, ...names.map((name) => Number(/^\d{14}(?!\d)/.exec(name)?.[0] ?? 0) + 1)));
}

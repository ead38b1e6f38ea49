import type { CommandName } from '../command-line/commands';
import { baseline } from './baseline';
import { diagram } from './diagram';
import { generate } from './generate';
import { introspect } from './introspect';
import type { Invocation } from './invocation';
import { down, mark, up } from './migrate';
import { diff, sync } from './schema';
import { seed } from './seed';
import { check, status } from './status';

const HANDLERS: Readonly<Record<CommandName, (invocation: Invocation) => Promise<void>>> = {
  'schema diff': diff,
  'schema sync': sync,
  'migrate baseline': baseline,
  'migrate generate': generate,
  'migrate up': up,
  'migrate down': down,
  'migrate mark': mark,
  'migrate status': status,
  'migrate check': check,
  seed,
  introspect,
  diagram,
};

export function runCommand(command: CommandName, invocation: Invocation): Promise<void> {
  return HANDLERS[command](invocation);
}

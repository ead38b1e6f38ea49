import { warn } from '../../support/warn';
import type { Session } from '../session';

/** Much works on an older server, so it is not refused. */
export function warnIfOutdated(label: string, { version, peer }: Session): void {
  const actual = /^\d+(?:\.\d+)*/.exec(version?.actual ?? '')?.[0];
  if (!version || !actual || rank(actual) >= rank(version.oldest)) return;
  warn(
    'HOLLOWAY_OLD_SERVER',
    `${label} runs ${peer.product} ${actual}, and some of Holloway's SQL needs ${version.oldest} or later. Upgrade the server.`,
  );
}

function rank(version: string): number {
  const [major, minor = 0, patch = 0] = version.split('.').map(Number);
  return (major * 1000 + minor) * 1000 + patch;
}

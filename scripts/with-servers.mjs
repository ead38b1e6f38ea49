// Runs any command against throwaway database servers.
import { SERVERS } from './servers/programs.mjs';
import { runWithServers } from './servers/run-with.mjs';

const args = process.argv.slice(2);
const split = args.indexOf('--');
const [names, command] = [args.slice(0, split), args.slice(split + 1)];

if (split < 1 || command.length === 0 || !names.every((name) => Object.hasOwn(SERVERS, name))) {
  console.error(
    `Usage: node scripts/with-servers.mjs server… -- command\nServers: ${Object.keys(SERVERS).join(', ')}`,
  );
  process.exit(2);
}
process.exitCode = (await runWithServers(names, command)) ? 0 : 1;

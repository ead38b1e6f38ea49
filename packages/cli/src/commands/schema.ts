import { note, print, withProgress } from '../output';
import { count } from '../text';
import { describeChange, NO_CHANGES, printSql, readChanges, requireConsent } from './changes';
import { chosenConnections, registryOptions, withOrm } from './database';
import type { Invocation } from './invocation';
import { definitionsOf, readConfig } from './read-config';

export async function diff(invocation: Invocation): Promise<void> {
  const { flags } = invocation;
  const config = await readConfig(invocation);
  const options = registryOptions(config, flags, definitionsOf(config, invocation));
  const changes = await withOrm(options, (orm) => readChanges(orm, flags.connection));
  if (flags['dry-run']) printSql(changes);
  else print(changes.length === 0 ? NO_CHANGES : changes.map(describeChange).join('\n'));
}

export async function sync(invocation: Invocation): Promise<void> {
  const { flags } = invocation;
  if (flags['dry-run']) return diff(invocation);
  const config = await readConfig(invocation);
  const options = registryOptions(
    config,
    flags,
    definitionsOf(config, invocation),
    chosenConnections(config, flags),
  );
  const made = await withOrm(options, async (orm) => {
    requireConsent(await readChanges(orm, flags.connection), flags);
    return withProgress('waiting to change the schema', (setActivity) =>
      orm.schema.sync({
        connection: flags.connection,
        allowDataLoss: flags['allow-data-loss'],
        onProgress: (change) => {
          note(describeChange(change));
          setActivity(`changing ${change.table}`);
        },
      }),
    );
  });
  print(made.length === 0 ? NO_CHANGES : `Made ${count(made.length, 'change')}.`);
}

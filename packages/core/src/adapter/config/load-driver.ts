import { ConnectionError } from '../../errors';
import { messageOf } from '../../support/messages';

/** `load` holds a literal `require`, so that bundlers see it and it runs only when that database is used. */
export function loadDriver<Driver>(name: string, load: () => unknown): Driver {
  try {
    return load() as Driver;
  } catch (cause) {
    const missing =
      (cause as { code?: string }).code === 'MODULE_NOT_FOUND' && messageOf(cause).includes(`'${name}'`);
    throw new ConnectionError(
      missing
        ? `This database needs the "${name}" driver. Install it with: npm install ${name}`
        : `The "${name}" driver failed to load: ${messageOf(cause)}`,
      { cause },
    );
  }
}

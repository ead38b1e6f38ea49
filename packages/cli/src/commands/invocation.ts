import type { Flags } from '../command-line/commands';
import type { Loader } from '../loading/loader';

export interface Invocation {
  readonly argument: string | undefined;
  readonly flags: Flags;
  readonly configFile: string | undefined;
  readonly loader: Loader;
}

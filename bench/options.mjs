import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';

/** Reads a benchmark's command line. A wrong value ends the process with the usage. */
export function readOptions(usage, texts, switches) {
  const typed = (names, type) => Object.fromEntries(names.map((name) => [name, { type }]));
  const { values: options } = parseArgs({
    options: { ...typed(texts, 'string'), ...typed([...switches, 'help'], 'boolean') },
  });
  if (options.help) {
    console.log(usage);
    process.exit();
  }
  const refuse = (problem) => {
    console.error(`${problem}\n\n${usage}`);
    process.exit(2);
  };
  return {
    options,
    refuse,
    chosen(option, known) {
      const names =
        options[option] === undefined || options[option] === 'all' ? known : options[option].split(',');
      return names.every((name) => known.includes(name))
        ? names
        : refuse(`--${option} takes some of: ${known.join(', ')}.`);
    },
    count(option, otherwise) {
      const value = Number(options[option] ?? otherwise);
      return Number.isInteger(value) && value > 0
        ? value
        : refuse(`--${option} takes a whole number from 1.`);
    },
  };
}

export function machine() {
  return `Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB`;
}

/** For a program that runs, but probably not as its author meant. `code` never changes, so that users can filter by it. */
export function warn(code: `HOLLOWAY_${string}`, message: string): void {
  process.emitWarning(message, { type: 'HollowayWarning', code });
}

export interface Warning {
  readonly code: string | undefined;
  readonly message: string;
}

/** The process warnings that the work emitted. They are kept off the console. */
export async function warningsOf(work: () => unknown): Promise<Warning[]> {
  const warnings: Warning[] = [];
  const spy = jest.spyOn(process, 'emitWarning').mockImplementation((message, options?: any) => {
    warnings.push({ code: options?.code, message: String(message) });
  });
  try {
    await work();
  } finally {
    spy.mockRestore();
  }
  return warnings;
}

// The process's signals, as AbortSignals.

/** The first Ctrl-C cancels the run. A second one ends the process as usual. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  process.once('SIGINT', () => {
    controller.abort();
  });
  return controller.signal;
}

/** A scheduler asks a job to end with SIGTERM, which then saves it as Ctrl-C does. */
export function withTermination(signal: AbortSignal): AbortSignal {
  const either = new AbortController();
  const cancel = (): void => {
    either.abort();
  };
  if (signal.aborted) cancel();
  signal.addEventListener('abort', cancel);
  process.once('SIGTERM', cancel);
  return either.signal;
}

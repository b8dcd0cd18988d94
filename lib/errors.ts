import type { Fit } from './fit-result.js';
import type { Result } from './result.js';

/** The case or an argument cannot be run. The message names the field, what was expected and what was given. */
export class InputError extends Error {
  override readonly name = 'InputError';

  /** @param field Where the fault lies, such as `model.b`. */
  constructor(
    readonly field: string,
    readonly problem: string,
  ) {
    super(`${field}: ${problem}`);
  }
}

/** The tolerance was not met, or the solution diverged. The message says what to change. */
export class ConvergenceError extends Error {
  override readonly name = 'ConvergenceError';

  /**
   * @param result From `simulate`, the best result found, with `converged: false`. A field attaches none.
   * @param fit From `fit`, likewise.
   */
  constructor(
    message: string,
    readonly result?: Result,
    readonly fit?: Fit,
  ) {
    super(message);
  }
}

/** The work was cancelled. `cause` holds the signal's reason. */
export class AbortError extends Error {
  override readonly name = 'AbortError';
  readonly code = 'ABORT_ERR';

  constructor(cause?: unknown) {
    super('The run was cancelled', { cause });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

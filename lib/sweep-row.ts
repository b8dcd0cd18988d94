import type { Result } from './result.js';

/** The version of the layout of a row in JSON Lines. */
export const ROW_FORMAT = 1;

export interface Outcome {
  /** With an `error`, it is the best that was found. */
  result?: Result;
  /** What `simulate` threw. A `WorkerError` is a case that a queue's workers kept failing on. */
  error?: { name: 'InputError' | 'ConvergenceError' | 'WorkerError'; field?: string; message: string };
}

/** What `sweep` yields for each case. */
export interface SweepRow extends Outcome {
  /** Its place among the cases, from 0. */
  index: number;
  /** What each varied path is in this case. */
  values: Record<string, unknown>;
  /** That of its line in a batch, if it has one. */
  id?: unknown;
}

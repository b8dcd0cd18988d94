// One case of a sweep, and how it ended.
import type { Case } from '../case-schema.js';
import { ConvergenceError, InputError } from '../../errors.js';
import type { Outcome, SweepRow } from '../../sweep-row.js';
import type { FieldOptions } from '../options.js';
import { simulate } from '../simulate.js';

export interface Entry extends Pick<SweepRow, 'values' | 'id'> {
  /** Not yet validated. An InputError stands for a case that could not even be read. */
  input: unknown;
}

/** Whatever runs the cases: this process, a queue's workers, or the ranks of an MPI job. */
export interface Runner {
  /** How many cases it takes at once. */
  capacity: number;
  /** @param name The same for the same case at the same place of a sweep. */
  run(input: unknown, name: string, signal: AbortSignal): Promise<Outcome>;
  /** Called once the outcome is safe with its owner. */
  release?(name: string): Promise<void>;
  /** In place of the caller's, if the runner too can stop the sweep. */
  signal?: AbortSignal;
  /** @param failure What ended the sweep early. */
  close?(failure?: { error: unknown }): Promise<void>;
}

/** What is the case's own fault becomes its outcome. Anything else, such as a cancellation, is thrown on. */
export function outcomeOfFailure(error: unknown): Outcome {
  if (error instanceof InputError)
    return { error: { name: error.name, field: error.field, message: error.message } };
  if (!(error instanceof ConvergenceError)) throw error;
  return {
    error: { name: error.name, message: error.message },
    ...(error.result && { result: error.result }),
  };
}

export function outcomeOf(input: unknown, options: FieldOptions): Promise<Outcome> {
  return simulate(input as Case, options).then((result) => ({ result }), outcomeOfFailure);
}

/**
 * With all the process's threads, more cases than that are kept going, so that no core waits for JavaScript, and a
 * large case may take the cores that are idle. With fewer, only their number can keep to the limit.
 */
export function localRunner(threads: number, budget: number): Runner {
  const hasAll = threads === budget && threads > 1;
  return {
    capacity: hasAll ? 2 * threads : threads,
    run: (input, _name, signal) => outcomeOf(input, { threads: hasAll ? threads : 1, signal }),
  };
}

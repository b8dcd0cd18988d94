import { z } from 'zod';

import { filePath, flag, integerIn, numberIn, record } from '../case/fields.js';
import { validate } from '../case/validate.js';
import { InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import type { Progress } from '../methods/progress.js';
import { addon } from '../native/addon.js';

export interface FieldOptions {
  /** The most threads to use. All jobs in a process share one budget, which is also the default. */
  threads?: number | undefined;
  signal?: AbortSignal | undefined;
}

export interface ProgressOptions extends FieldOptions {
  /** Called as each pass starts, and every 50 ms during it. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

export interface SimulateOptions extends ProgressOptions {
  /** A file that keeps the run's progress. If it has some already, the run goes on from there. */
  checkpoint?: string | undefined;
  /** The seconds between two saves, by default 60. An abort saves too. */
  checkpointEvery?: number | undefined;
  /** Divides the run among the ranks of an MPI job. All must make the same call, and all get the result. */
  mpi?: boolean | undefined;
}

export const fieldOptionsShape = {
  threads: integerIn(1, LIMITS.threads).optional(),
  signal: z.instanceof(AbortSignal, { error: 'an AbortSignal' }).optional(),
};
const onProgress = z.custom((value) => typeof value === 'function', { error: 'a function' }).optional();
const fieldOptions = record(fieldOptionsShape);
const progressOptions = record({ ...fieldOptionsShape, onProgress });
const simulateOptions = record({
  ...progressOptions.shape,
  checkpoint: filePath.optional(),
  checkpointEvery: numberIn(...LIMITS.checkpointSeconds).optional(),
  mpi: flag.optional(),
});

function withThreads<Options extends FieldOptions>(options: Options): Options & { threads: number } {
  return { ...options, threads: Math.min(options.threads ?? Infinity, addon().threadBudget) };
}

export function readFieldOptions(options: FieldOptions): FieldOptions & { threads: number } {
  validate(fieldOptions, options, 'options');
  return withThreads(options);
}

export function readProgressOptions(options: ProgressOptions): ProgressOptions & { threads: number } {
  validate(progressOptions, options, 'options');
  return withThreads(options);
}

export function readSimulateOptions(options: SimulateOptions): SimulateOptions & { threads: number } {
  validate(simulateOptions, options, 'options');
  if (options.checkpointEvery !== undefined && options.checkpoint === undefined)
    throw new InputError('checkpointEvery', 'it has no effect without a checkpoint');
  return withThreads(options);
}

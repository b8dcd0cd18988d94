import { z } from 'zod';

import { integerIn, record } from '../case/fields.js';
import { validate } from '../case/validate.js';
import { LIMITS } from '../limits.js';
import type { Progress } from '../methods/progress.js';
import { addon } from '../native/addon.js';

export interface FieldOptions {
  /** The most threads to use. All jobs in a process share one budget, which is also the default. */
  threads?: number | undefined;
  signal?: AbortSignal | undefined;
}

export interface SimulateOptions extends FieldOptions {
  /** Called as each pass starts, and every 50 ms during it. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

export const fieldOptionsShape = {
  threads: integerIn(1, LIMITS.threads).optional(),
  signal: z.instanceof(AbortSignal, { error: 'an AbortSignal' }).optional(),
};
const onProgress = z.custom((value) => typeof value === 'function', { error: 'a function' }).optional();
const fieldOptions = record(fieldOptionsShape);
const simulateOptions = record({ ...fieldOptionsShape, onProgress });

function withThreads<Options extends FieldOptions>(options: Options): Options & { threads: number } {
  return { ...options, threads: Math.min(options.threads ?? Infinity, addon().threadBudget) };
}

export function readFieldOptions(options: FieldOptions): FieldOptions & { threads: number } {
  validate(fieldOptions, options, 'options');
  return withThreads(options);
}

export function readSimulateOptions(options: SimulateOptions): SimulateOptions & { threads: number } {
  validate(simulateOptions, options, 'options');
  return withThreads(options);
}

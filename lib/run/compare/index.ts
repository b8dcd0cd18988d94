import type { Case } from '../case-schema.js';
import { ConvergenceError, InputError } from '../../errors.js';
import { partOfProgress } from '../../methods/progress.js';
import { at } from '../../numeric.js';
import type { Result } from '../../result.js';
import { readProgressOptions, type ProgressOptions } from '../options.js';
import { simulate } from '../simulate.js';
import { deviationsOf, mostAccurate, type Deviation } from './deviations.js';
import { contendersOf, namesOf, type Variant } from './variants.js';

/** The version of the layout of a comparison. */
const COMPARISON_FORMAT = 1;

export interface ComparisonEntry {
  name: string;
  /** Absent if it could not be run. Its `info.seconds` is the time taken. */
  result?: Result;
  /** Why it was refused, or did not meet its tolerance. */
  failure?: string;
  /** For each tensor, such as `stress`, and each other quantity. */
  deviations: Record<string, Deviation>;
}

export interface Comparison {
  format: typeof COMPARISON_FORMAT;
  /** The case itself, and then its variants. */
  entries: ComparisonEntry[];
  /** The place of the most accurate entry, from which the deviations are measured. */
  reference: number;
}

interface Run {
  result?: Result;
  error?: Error;
}

/** What is wrong with the case itself would be wrong with every variant. */
async function tryCase(input: Case, options: ProgressOptions, isVariant: boolean): Promise<Run> {
  try {
    return { result: await simulate(input, options) };
  } catch (error) {
    if (error instanceof InputError && isVariant) return { error };
    if (!(error instanceof ConvergenceError)) throw error;
    const { result } = error;
    return result && Object.keys(result.final).length > 0 ? { result, error } : { error };
  }
}

/**
 * Runs a case, and then the same with other models or methods, one at a time.
 *
 * @example
 * const { entries } = await compare(
 *   { model: { type: 'fene', b: 50 }, flow: { type: 'shear', rate: 10 }, time: 5 },
 *   [{ model: 'fene-p' }, { method: 'brownian' }],
 * );
 * console.log(entries[1].deviations.stress);
 *
 * @param variants If there are none, every other method of the case's model.
 * @throws {InputError} if the case cannot be run, or a variant is malformed. One that is refused later has a `failure`.
 * @throws {ConvergenceError} if nothing gave a result.
 * @throws {AbortError} if `options.signal` aborts.
 */
export async function compare(
  input: Case,
  variants: readonly Variant[] = [],
  options: ProgressOptions = {},
): Promise<Comparison> {
  const { threads, signal, onProgress } = readProgressOptions(options);
  const contenders = contendersOf(input, variants);
  const runs: Run[] = [];
  for (const [i, contender] of contenders.entries()) {
    const ofRun = partOfProgress(onProgress, i, contenders.length);
    runs.push(await tryCase(contender.input, { threads, signal, onProgress: ofRun }, i > 0));
  }

  const reference = mostAccurate(
    runs.flatMap(({ result }) => result ?? []),
    input.model,
  );
  if (!reference) throw at(runs, 0).error ?? new ConvergenceError('nothing gave a result');
  const names = namesOf(
    contenders,
    runs.map(({ result }) => result?.info.method),
  );
  return {
    format: COMPARISON_FORMAT,
    entries: runs.map(({ result, error }, i) => ({
      name: at(names, i),
      ...(result && { result }),
      ...(error && { failure: error.message }),
      deviations: result ? deviationsOf(result, reference) : {},
    })),
    reference: runs.findIndex(({ result }) => result === reference),
  };
}

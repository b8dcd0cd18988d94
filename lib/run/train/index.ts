import { unexpected, validate } from '../../case/validate.js';
import { ConvergenceError } from '../../errors.js';
import { REDUCED_MODEL_FORMAT, writeReducedModel } from '../../io/reduced-model.js';
import { checkWritable } from '../../io/write-file.js';
import { ProgressMeter } from '../../methods/progress.js';
import { materialOf, operatorSize, type Linear } from '../../methods/reduction/operators.js';
import { safeStep } from '../../methods/reduction/reduced-basis.js';
import { Rods } from '../../models/rods.js';
import { throwIfAborted } from '../../native/calls.js';
import { Breakdown } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import { readProgressOptions, type ProgressOptions } from '../options.js';
import { pairUp } from '../pairing.js';
import { trainingSchema, type TrainingSpec } from './schema.js';
import { syllabusOf } from './syllabus.js';
import { Trainer } from './trainer.js';

/** What `train` measured of the model that it wrote. */
export interface Training {
  file: string;
  format: typeof REDUCED_MODEL_FORMAT;
  /** The harmonics that were reduced, and their own relative error. */
  base: { degree: number; unknowns: number; error: number };
  /** The sizes in the file. A field takes the first. */
  levels: {
    modes: number;
    /** The largest, beside those harmonics, in histories that it was not trained on. It is relative to each's peak. */
    error: number;
    /** For a Poiseuille flow: the H1 error of its final velocity, as estimated and as measured against all the harmonics. */
    coupled?: { estimate: number; measured: number };
  }[];
  seconds: number;
}

function explained(error: unknown): never {
  throw error instanceof Breakdown ? new ConvergenceError(`The training failed: ${error.message}.`) : error;
}

/**
 * Trains a reduced model, and writes it to a file that a case or a field can name as `method.file`.
 *
 * @example
 * const model = { type: 'fene', b: 50 };
 * await train({ model, method: { type: 'pod', planar: true }, range: { rate: 5, stretchRate: 0.4 } }, 'fene.rkm');
 * const field = createField({ model, method: { type: 'pod', file: 'fene.rkm' }, points: 4096 });
 *
 * @throws {InputError} if the description cannot be run, or the file cannot be written.
 * @throws {ConvergenceError} if the tolerance is not met. No file is then written.
 * @throws {AbortError} if `options.signal` aborts.
 */
export async function train(
  spec: TrainingSpec,
  file: string,
  options: ProgressOptions = {},
): Promise<Training> {
  const startedAt = performance.now();
  const { threads, signal, onProgress } = readProgressOptions(options);
  const parsed = validate(trainingSchema, spec, 'training');
  const { method, tolerance } = parsed;
  if (typeof file !== 'string' || file === '') throw unexpected('file', 'the path of a file to write', file);
  const { model, pairings } = pairUp(parsed.model, { type: method.type });
  // The registry gives these two methods nothing else.
  const support = at(pairings, 0).support() as Linear;
  await checkWritable(file);
  const syllabus = await syllabusOf(parsed, model, { threads, signal });

  const meter = new ProgressMeter(onProgress);
  const context = { meter, options: { threads, signal, onFraction: onProgress && meter.update.bind(meter) } };
  const trainer = new Trainer(support, syllabus, tolerance, context);
  const base = await trainer.base(method.degree);
  const greedy = method.type === 'reduced-basis' &&
    support instanceof Rods && {
      rods: support,
      modes: method.modes,
      dt: method.dt ?? safeStep(support, syllabus.stages),
    };
  const levels = await (
    greedy ? trainer.greedily(base, greedy.rods, greedy.dt, greedy.modes) : trainer.bySnapshots(base)
  ).catch(explained);
  throwIfAborted(signal);

  await writeReducedModel(file, {
    method: method.type,
    model: parsed.model,
    material: materialOf(support),
    // A case that fixes the resolution may have missed it.
    tolerance: Math.max(tolerance, base.error + at(levels, 0).error),
    baseError: base.error,
    ...(greedy && { dt: greedy.dt }),
    levels: levels.map(({ modes, limits, numbers }) => ({ modes, limits, numbers })),
  });
  meter.finish();
  return {
    file,
    format: REDUCED_MODEL_FORMAT,
    base: { degree: base.degree, unknowns: operatorSize(base.settings).unknowns, error: base.error },
    levels: levels.map(({ modes, error, coupled }) => ({ modes, error, ...(coupled && { coupled }) })),
    seconds: (performance.now() - startedAt) / 1000,
  };
}

// Finds the harmonics that a syllabus needs, reduces them, and measures each size of the reduced model.
import { ConvergenceError } from '../../errors.js';
import type { Level } from '../../io/reduced-model.js';
import { LIMITS } from '../../limits.js';
import type { ProgressMeter } from '../../methods/progress.js';
import { historySettings } from '../../methods/reduction/histories.js';
import {
  degreesFor,
  materialOf,
  operatorSettings,
  operatorSize,
  type Linear,
} from '../../methods/reduction/operators.js';
import { MOST_CERTIFIED_MODES, greedySettings } from '../../methods/reduction/reduced-basis.js';
import { NO_LIMITS, levelSettings } from '../../methods/reduction/trained.js';
import { evenDegree, risingDegree } from '../../methods/spectral/schema.js';
import type { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { Formula, evaluateNow } from '../../native/formula.js';
import type { KernelOptions } from '../../native/kernel.js';
import { at, roughly } from '../../numeric.js';
import type { Syllabus } from './syllabus.js';
import { distance, runThrough, type Run } from './trials.js';

export interface MeasuredLevel extends Level {
  error: number;
  /** For a channel, as in native/trained/greedy.hpp. */
  coupled?: { estimate: number; measured: number };
}

export interface Base {
  degree: number;
  settings: Settings;
  run: Run;
  error: number;
}

/** Of the tolerance. The first leaves room for histories that were not tried, and for the time steps. */
const TARGETS = [0.6, 0.15, 0.04];
/** Each symptom of native/trained/residual_watch.hpp may be so many times the largest of the trial. */
const ALLOWANCES = [3, 2, 1.25];
/** Of the tolerance: for the harmonics, and for one time step of a trial. */
const BASE_SHARE = 0.2;
const STEP_SHARE = 0.01;
const MOST_OPERATIONS = 2e10;
const NARROWER = 'Narrow the range, raise the tolerance, or give method.planar';

export class Trainer {
  constructor(
    readonly support: Linear,
    readonly syllabus: Syllabus,
    readonly tolerance: number,
    readonly context: { options: KernelOptions; meter: ProgressMeter },
  ) {}

  /** Raises the degree until the next changes little. That change is about the error. */
  async base(given: number | undefined): Promise<Base> {
    const { support, syllabus, tolerance } = this;
    const degrees = degreesFor(support, syllabus.stages, tolerance);
    const weightExponent =
      degrees.weightExponent && (await this.#bestExponent(degrees.weightExponent, degrees.at(0)));
    let degree = given ?? degrees.at(0);
    for (let run = await this.#tryHarmonics(degree, weightExponent); ;) {
      const higher = risingDegree(degree, 1);
      const next = await this.#tryHarmonics(higher, weightExponent);
      const error = 1.25 * distance(run, next);
      if (run && next && (error <= BASE_SHARE * tolerance || given !== undefined))
        return {
          degree,
          settings: operatorSettings(support, syllabus.gradients, { degree, weightExponent }),
          run,
          error,
        };
      if (given !== undefined)
        throw new ConvergenceError(`The harmonics of degree ${given} diverge. Leave out method.degree.`);
      [degree, run] = [higher, next];
    }
  }

  async bySnapshots(base: Base): Promise<MeasuredLevel[]> {
    const { syllabus, tolerance } = this;
    const settings = {
      ...base.settings,
      ...historySettings(syllabus.training),
      rotations: syllabus.rotations,
    };
    const all = await this.#evaluate('snapshots', {
      ...settings,
      formula: 'train-pod',
      cut: 1e-5 * tolerance,
    });
    const method = { type: 'pod', stepTolerance: STEP_SHARE * tolerance } as const;
    const truncated = (modes: number): Float64Array =>
      evaluateNow({ formula: 'truncated-model', reducedModel: all, modes }, 'method');
    const levels: MeasuredLevel[] = [];
    let least = Infinity;
    for (
      let modes = 1, tried = 0;
      tried < all.length && levels.length < TARGETS.length;
      modes = Math.ceil(1.06 * modes)
    ) {
      // Copies of a mode are kept or dropped together, so several counts can give one model.
      const { length } = truncated(modes);
      if (length === tried) continue;
      tried = length;
      // The modes beyond those in use measure the residual.
      const level = { modes, numbers: truncated(2 * modes + 24), limits: NO_LIMITS };
      const run = await this.#try(`${modes} modes`, levelSettings(method, level, this.#dim));
      const error = distance(run, base.run);
      least = Math.min(least, error);
      if (run && this.#addsLevel(levels, error)) levels.push(this.#measured(level, run, error));
    }
    return this.#enough(levels, least);
  }

  /** Its steps are not those of the harmonics, so each size is measured against the next. */
  async greedily(base: Base, rods: Rods, dt: number, given: number | undefined): Promise<MeasuredLevel[]> {
    const { gradients, training, channel } = this.syllabus;
    const settings = {
      ...greedySettings(rods, gradients, base.degree, training),
      ...channel,
      dt,
      formula: 'train-reduced-basis',
    };
    const sized = async (
      most: number,
    ): Promise<{ level: Omit<MeasuredLevel, 'error'>; run: Run | undefined }> => {
      const values = await this.#evaluate(`${most} modes`, { ...settings, modes: most });
      const [modes = 0, estimate = 0, measured = 0] = values;
      const level = { modes, numbers: values.subarray(3), limits: NO_LIMITS };
      const coupled = channel && {
        estimate: channel.rateUnit * estimate,
        measured: channel.rateUnit * measured,
      };
      const run = await this.#try(
        `${modes} modes`,
        levelSettings({ type: 'reduced-basis', dt }, level, this.#dim),
      );
      return { level: { ...level, ...(coupled && { coupled }) }, run };
    };
    const levels: MeasuredLevel[] = [];
    let least = Infinity;
    for (let own = await sized(given ?? 4); levels.length < TARGETS.length;) {
      const next = await sized(2 * Math.ceil(0.65 * own.level.modes));
      const error = 1.5 * distance(own.run, next.run);
      least = Math.min(least, error);
      if (own.run && (given !== undefined || this.#addsLevel(levels, error)))
        levels.push(this.#measured(own.level, own.run, error));
      if (
        given !== undefined ||
        next.level.modes === own.level.modes ||
        next.level.modes > MOST_CERTIFIED_MODES
      )
        break;
      own = next;
    }
    return this.#enough(levels, least);
  }

  /** Long springs need a far lower degree with a high exponent, if the flows wake no false modes under it. */
  async #bestExponent(cautious: number, degree: number): Promise<number> {
    const low = evenDegree(Math.max(8, 0.6 * degree));
    let best = { exponent: cautious, change: Infinity };
    for (let exponent = cautious; exponent <= (materialOf(this.support)['b'] ?? 0) / 8; exponent *= 2) {
      const change = distance(
        await this.#tryHarmonics(low, exponent),
        await this.#tryHarmonics(low + 4, exponent),
      );
      if (change > 0.9 * best.change) break;
      best = { exponent, change };
    }
    return best.exponent;
  }

  #tryHarmonics(degree: number, weightExponent: number | undefined): Promise<Run | undefined> {
    const settings = operatorSettings(this.support, this.syllabus.gradients, { degree, weightExponent });
    if (degree > LIMITS.degree || operatorSize(settings).operations > MOST_OPERATIONS)
      throw new ConvergenceError(
        `These flows need harmonics of degree ${degree} or more, which cost too much. ${NARROWER}.`,
      );
    const kernel = String(settings['discretisation']);
    return this.#try(`spectral, degree ${degree}`, {
      ...settings,
      kernel,
      stepTolerance: STEP_SHARE * this.tolerance,
    });
  }

  get #dim(): number {
    return materialOf(this.support)['dim'] ?? NaN;
  }

  /** Two levels can measure an error only if the second has far less. */
  #addsLevel(levels: readonly MeasuredLevel[], error: number): boolean {
    return (
      error <= Math.min(at(TARGETS, levels.length) * this.tolerance, (levels.at(-1)?.error ?? Infinity) / 3)
    );
  }

  #measured(level: Omit<MeasuredLevel, 'error'>, { rows, symptoms }: Run, error: number): MeasuredLevel {
    return {
      ...level,
      modes: Math.min(rows, level.modes),
      error,
      limits: symptoms.map((most, i) => at(ALLOWANCES, i) * most + 1e-10),
    };
  }

  #enough(levels: MeasuredLevel[], least: number): MeasuredLevel[] {
    if (levels.length > 0) return levels;
    throw new ConvergenceError(
      `No reduced model met tolerance ${roughly(this.tolerance)}: the least error was ${roughly(least)}. ${NARROWER}.`,
    );
  }

  #try(label: string, settings: Settings): Promise<Run | undefined> {
    this.context.meter.beginPass(label, 0.04);
    return runThrough(this.syllabus.trial, settings, this.context.options);
  }

  #evaluate(label: string, settings: Settings): Promise<Float64Array> {
    this.context.meter.beginPass(label, 0.3);
    return new Formula(this.context.options, 'flows').valuesOf(settings);
  }
}

// Finds the number of paths and the step that meet a tolerance, starting from a small pilot run.
import { LIMITS } from '../../limits.js';
import { Breakdown } from '../../native/kernel.js';
import { at, clamp, roughly, sum } from '../../numeric.js';
import { noSolution, reachableTolerance, type Attempt } from '../attempt.js';
import { historyGap, worstRelative, type Measurement } from '../measurement.js';
import type { Experiment, Problem, Solution } from '../method.js';
import { better } from '../refinement.js';
import { STANDARD_ERRORS, biasFactor, sample, sampledSolution } from './sampler.js';
import type { Resolution, Spec } from './schema.js';

const PILOT_PATHS = 4096;
/** The most path-steps in one run, which is a minute or two of one core. */
const RUN_WORK = 2e10;
const MOST_PATHS = LIMITS.paths / 2;
/** The shares of the tolerance that sampling and bias aim at. The rest is room for their own noise. */
const SAMPLING_SHARE = 0.6;
const BIAS_SHARE = 0.25;
/** What a twin at rest adds to the cost: its steps, but no noise. */
const TWIN_COST = 1.7;

function pilotStep({ stages }: Experiment): { dt: number; stepStrain: number } {
  const wholeTime = sum(stages.map(({ duration }) => duration));
  const dt = Math.min(0.1, wholeTime / 8, ...stages.map(({ omega }) => 0.2 / omega));
  return { dt: twoDigits(dt), stepStrain: 0.25 };
}

function twoDigits(value: number): number {
  return Number(value.toPrecision(2));
}

function samplingError(measurement: Measurement, yardstick = measurement): number {
  return worstRelative(yardstick, (i) => STANDARD_ERRORS * at(measurement.historyStandardError, i));
}

class Search {
  #best: Solution<Spec> | undefined;
  #resolution: Resolution;

  constructor(
    readonly spec: Spec,
    readonly problem: Problem<'brownian'>,
  ) {
    const { paths = PILOT_PATHS, dt, stepStrain, controlVariate = false } = spec;
    const step = dt === undefined ? pilotStep(problem.experiment) : { dt };
    this.#resolution = {
      paths,
      ...step,
      ...(stepStrain !== undefined && { stepStrain }),
      evenSteps: true,
      controlVariate,
    };
  }

  async run(): Promise<Solution<Spec>> {
    if (this.spec.controlVariate === undefined) await this.#chooseControlVariate();
    for (;;) {
      const fine = await this.#sample(this.#resolution);
      if (fine instanceof Breakdown)
        return this.#giveUp(`${fine.message}. Shorten the time or lower the rate`);
      const coarse = await this.#sample(this.#resolution, fine.measurement);
      if (coarse instanceof Breakdown) return this.#giveUp(`${coarse.message}. Lower method.dt`);
      const solution = sampledSolution({ ...this.spec, ...this.#resolution }, fine, coarse.measurement);
      if (solution.relativeError <= this.problem.tolerance) return { ...solution, converged: true };
      this.#best = better(this.#best, solution);
      const obstacle = this.#refine(fine, coarse.measurement, solution.relativeError);
      if (obstacle) return this.#giveUp(obstacle);
    }
  }

  #sample(resolution: Resolution, fine?: Measurement): Promise<Attempt | Breakdown> {
    const { paths } = resolution;
    const share = paths <= PILOT_PATHS ? 0.02 : 0.4;
    this.problem.meter.beginPass(`brownian, ${paths} paths${fine ? ', measuring the bias' : ''}`, share);
    // A resolution that the case asks for is the user's to pay for.
    const work =
      this.spec.paths === undefined && this.spec.dt === undefined ? 2 * RUN_WORK : LIMITS.pathSteps;
    return sample(this.problem, this.spec, resolution, work / paths, fine);
  }

  async #chooseControlVariate(): Promise<void> {
    const pilot = { ...this.#resolution, paths: Math.min(this.#resolution.paths, PILOT_PATHS) };
    const plain = await this.#sample({ ...pilot, controlVariate: false });
    const twinned = await this.#sample({ ...pilot, controlVariate: true });
    if (plain instanceof Breakdown || twinned instanceof Breakdown) return;
    // In weak flow only the twinned run can tell how large the stress is.
    const plainError = samplingError(plain.measurement, twinned.measurement);
    const helps = TWIN_COST * samplingError(twinned.measurement) ** 2 < plainError ** 2;
    this.#resolution.controlVariate = helps && this.#resolution.paths <= MOST_PATHS;
  }

  /** Moves to the next resolution, or says why there is none. */
  #refine(fine: Attempt, coarse: Measurement, relativeError: number): string | undefined {
    const { tolerance } = this.problem;
    const { measurement, steps } = fine;
    const { paths, dt, stepStrain = Infinity } = this.#resolution;
    const sampling = samplingError(measurement) / tolerance;
    // The difference of the two runs is noisy too, by up to about one standard error.
    const clearGap = (i: number): number =>
      historyGap(measurement, coarse, i) - at(measurement.historyStandardError, i);
    const bias = (biasFactor(this.spec, fine) * worstRelative(measurement, clearGap)) / tolerance;

    const order = this.spec.scheme === 'predictor-corrector' ? 2 : 1;
    const stepGrowth = Math.max(1, (bias / BIAS_SHARE) ** (1 / order));
    const pathGrowth = (sampling / SAMPLING_SHARE) ** 2;
    const canGrowPaths = this.spec.paths === undefined;
    const canGrowSteps = this.spec.dt === undefined;
    if (!canGrowPaths && sampling > 1)
      return `${paths} paths are too few. Raise method.paths, or leave it out`;
    if (!canGrowSteps && (bias > 1 || sampling < 0.2))
      return `dt ${dt} is too long. Lower method.dt, or leave it out`;

    // Work grows as tolerance^-(2 + 1/order).
    const neededPaths = canGrowPaths ? paths * Math.max(1, pathGrowth) : paths;
    const excess = Math.max(
      ((neededPaths * steps * (canGrowSteps ? stepGrowth : 1)) / RUN_WORK) ** (1 / (2 + 1 / order)),
      canGrowPaths ? Math.sqrt(neededPaths / MOST_PATHS) : 0,
    );
    if (excess > 1) {
      if (sampling * tolerance > 0.5) return 'the stress is too small to tell from its noise';
      const reachable = Math.min(reachableTolerance(excess * tolerance), reachableTolerance(relativeError));
      return `going further costs too much. It can meet tolerance ${roughly(Math.min(reachable, 0.5))}`;
    }

    if (canGrowSteps && (bias > 1.4 * BIAS_SHARE || sampling < 0.3 || !canGrowPaths)) {
      const shrink = clamp(stepGrowth, 1.5, 4);
      this.#resolution.dt = twoDigits(dt / shrink);
      this.#resolution.stepStrain = twoDigits(stepStrain / shrink);
    } else {
      const growth = clamp(Math.max(pathGrowth, (relativeError / tolerance / 0.9) ** 2), 1.5, 64);
      const allowed = Math.min(growth, 1.5 * Math.max(1, pathGrowth));
      this.#resolution.paths = Math.min(MOST_PATHS, 256 * Math.ceil((paths * allowed) / 256));
      if (this.#resolution.paths === paths) return 'more paths would not fit in memory';
    }
    return undefined;
  }

  #giveUp(obstacle: string): Solution<Spec> {
    if (!this.#best) return noSolution(this.spec, obstacle);
    const shortfall = `its best relative error was ${roughly(this.#best.relativeError)}, and ${obstacle}`;
    return { ...this.#best, converged: false, shortfall };
  }
}

export function searchResolution(spec: Spec, problem: Problem<'brownian'>): Promise<Solution<Spec>> {
  return new Search(spec, problem).run();
}

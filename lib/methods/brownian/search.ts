// Finds the number of paths and the step that meet a tolerance, starting from a small pilot run.
import { LIMITS } from '../../limits.js';
import type { ChainSupport } from '../../models/model.js';
import { Rods } from '../../models/rods.js';
import { Breakdown } from '../../native/kernel.js';
import { at, clamp, roughly, sum, twoDigits } from '../../numeric.js';
import { noSolution, reachableTolerance, type Attempt } from '../attempt.js';
import { historyGap, worstRelative, type Measurement } from '../measurement.js';
import type { Experiment, Problem, Solution } from '../method.js';
import { better } from '../refinement.js';
import { chooseEstimator } from './estimator.js';
import { kindOf, type PathKind } from './kinds.js';
import {
  STANDARD_ERRORS,
  biasFactor,
  noiseOfFits,
  orderOf,
  remedyFor,
  sample,
  sampledSolution,
} from './sampler.js';
import type { Resolved, Spec } from './schema.js';

/** A pilot has fewer paths where the most would cost more than so many steps of a dumbbell. */
const PILOT = { most: 4096, least: 256, interacting: 32_768, work: 2e8 };
/** The most steps of a dumbbell in one run, which is a minute or two of one core. A chain has no other method. */
const RUN_WORK = { dumbbell: 2e10, chain: 1e11 };
/** The shares of the tolerance that sampling and bias aim at. The rest is room for their own noise. */
const SAMPLING_SHARE = 0.6;
const BIAS_SHARE = 0.25;
/**
 * The difference of a run from that with twice the step is noisy too, by up to so many standard errors. That multiplies
 * the share of `error` which more paths would remove.
 */
const NOISE = { paired: { ofGap: 1, ofError: 1 }, apart: { ofGap: 3.5, ofError: 3.2 } };
/** How often the step is cut after an iteration has failed. */
export const MOST_STALLS = 4;
/** In the longest relaxation time. */
const USUAL_TIME_TO_SETTLE = 15;

export function usualStep(
  { stages }: Pick<Experiment, 'stages'>,
  support: Pick<ChainSupport, 'usualStep' | 'startsStretched'>,
): ChainSupport['usualStep'] {
  const wholeTime = sum(stages.map(({ duration }) => duration));
  // A stretched start loses most of its stress at once, so no usual output may lie within the first step.
  const fewestSteps = support.startsStretched ? 200 : 8;
  const dt = Math.min(
    support.usualStep.dt,
    wholeTime / fewestSteps,
    ...stages.map(({ omega }) => 0.2 / omega),
  );
  return { dt: twoDigits(dt), stepStrain: twoDigits(support.usualStep.stepStrain) };
}

/** Roughly the time that an experiment covers. */
export function likelyTime(
  { stages }: Experiment,
  { longestTime }: Pick<ChainSupport, 'longestTime'>,
): number {
  return sum(
    stages.map(({ duration }) => (Number.isFinite(duration) ? duration : USUAL_TIME_TO_SETTLE * longestTime)),
  );
}

function samplingError(measurement: Measurement): number {
  const ofTensors = worstRelative(
    measurement,
    (i) => STANDARD_ERRORS * at(measurement.historyStandardError, i),
  );
  return Math.max(ofTensors, noiseOfFits(measurement));
}

class Search {
  readonly #kind: PathKind;
  readonly #pilotPaths: number;
  readonly #mostPaths: number;
  /** The most path-steps in one run. */
  readonly #runWork: number;
  #method: Resolved;
  #best: Solution<Spec> | undefined;
  #stalls = 0;

  constructor(
    readonly spec: Spec,
    readonly problem: Problem<'brownian'>,
  ) {
    const { experiment } = problem;
    const kind = (this.#kind = kindOf(problem.support));
    const usual = usualStep(experiment, kind);
    const { dt = usual.dt, stepStrain = spec.dt === undefined ? usual.stepStrain : undefined } = spec;
    const cost = kind.stepCost(spec);
    const affordable = (PILOT.work * dt) / (cost * likelyTime(experiment, kind));
    this.#pilotPaths = kind.interacts
      ? PILOT.interacting
      : clamp(2 ** Math.floor(Math.log2(affordable)), PILOT.least, PILOT.most);
    this.#mostPaths = Math.min(
      LIMITS.paths / 2,
      Math.floor(LIMITS.memoryBytes / (3 * kind.bytesPerPath(spec))),
    );
    this.#runWork =
      (cost === 1 || problem.support instanceof Rods ? RUN_WORK.dumbbell : RUN_WORK.chain) / cost;
    this.#method = {
      ...kind.withDefaults(spec, experiment.goal === 'steady'),
      paths: spec.paths ?? this.#pilotPaths,
      dt,
      ...(stepStrain !== undefined && { stepStrain }),
      evenSteps: true,
    };
  }

  async run(): Promise<Solution<Spec>> {
    await this.#chooseEstimator();
    for (;;) {
      const fine = await this.#sample(this.#method);
      const coarse = fine instanceof Breakdown ? fine : await this.#sample(this.#method, fine.measurement);
      if (fine instanceof Breakdown || coarse instanceof Breakdown) {
        const obstacle = this.#recover(coarse as Breakdown, fine instanceof Breakdown);
        if (obstacle) return this.#giveUp(obstacle);
        continue;
      }
      const solution = sampledSolution(this.#method, this.#kind, fine, coarse.measurement);
      if (solution.relativeError <= this.problem.tolerance) return { ...solution, converged: true };
      this.#best = better(this.#best, solution);
      const obstacle = this.#refine(fine, coarse.measurement, solution.relativeError);
      if (obstacle) return this.#giveUp(obstacle);
    }
  }

  #sample(method: Resolved, fine?: Measurement): Promise<Attempt | Breakdown> {
    const { paths } = method;
    const share = paths <= this.#pilotPaths ? 0.02 : 0.4;
    this.problem.meter.beginPass(`brownian, ${paths} paths${fine ? ', measuring the bias' : ''}`, share);
    // A resolution that the case asks for is the user's to pay for.
    const work =
      this.spec.paths === undefined && this.spec.dt === undefined ? 2 * this.#runWork : LIMITS.pathSteps;
    return sample(this.problem, method, work / paths, fine);
  }

  async #chooseEstimator(): Promise<void> {
    const { experiment } = this.problem;
    const paths = Math.min(this.#method.paths, this.#pilotPaths);
    const estimator = await chooseEstimator(
      this.#kind.stressChoices(this.spec, experiment.goal === 'steady'),
      this.spec.controlVariate ??
        (this.#method.paths > this.#mostPaths || !this.#kind.hasTwin ? false : undefined),
      async (candidate) => {
        const outcome = await this.#sample({ ...this.#method, ...candidate, paths });
        return outcome instanceof Breakdown ? undefined : outcome.measurement;
      },
    );
    this.#method = { ...this.#method, ...estimator };
  }

  #shrinkStep(factor: number): void {
    const { dt, stepStrain = Infinity } = this.#method;
    this.#method = {
      ...this.#method,
      dt: twoDigits(dt / factor),
      stepStrain: twoDigits(stepStrain / factor),
    };
  }

  /** Shortens the step after an iteration has failed, or says why the run cannot go on. */
  #recover(breakdown: Breakdown, wasFine: boolean): string | undefined {
    if (breakdown.reason === 'stalled' && this.spec.dt === undefined && this.#stalls++ < MOST_STALLS) {
      this.#shrinkStep(2.5);
      return undefined;
    }
    return `${breakdown.message}. ${remedyFor(breakdown, wasFine ? 'Shorten the time or lower the rate' : 'Lower method.dt')}`;
  }

  /** Moves to the next resolution, or says why there is none. */
  #refine(fine: Attempt, coarse: Measurement, relativeError: number): string | undefined {
    const { tolerance } = this.problem;
    const { measurement, steps, rejectedMoves } = fine;
    const { paths, dt } = this.#method;
    const noise = this.#kind.driftsApart ? NOISE.apart : NOISE.paired;
    const sampling = (noise.ofError * samplingError(measurement)) / tolerance;
    const clearGap = (i: number): number =>
      historyGap(measurement, coarse, i) - noise.ofGap * at(measurement.historyStandardError, i);
    const factor = biasFactor(orderOf(this.#method, this.#kind, rejectedMoves));
    const bias = (factor * worstRelative(measurement, clearGap)) / tolerance;

    const order = this.#kind.weakOrder(this.#method);
    const stepGrowth = Math.max(1, (bias / BIAS_SHARE) ** (1 / order));
    const pathGrowth = (sampling / SAMPLING_SHARE) ** 2;
    const canGrowPaths = this.spec.paths === undefined;
    const canGrowSteps = this.spec.dt === undefined;
    if (!canGrowPaths && sampling > 1)
      return `${paths} paths are too few. Raise method.paths, or leave it out`;
    if (!canGrowSteps && (bias > 1 || sampling < 0.2))
      return `dt ${dt} is too long. Lower method.dt, or leave it out`;

    // Work grows as tolerance^-(2 + 1/order). While noise hides the bias, more paths come first.
    const isBiasClear = bias > sampling / 3 || !canGrowPaths;
    const neededPaths = canGrowPaths ? paths * Math.max(1, pathGrowth) : paths;
    const neededSteps = steps * (canGrowSteps && isBiasClear ? stepGrowth : 1);
    const excess = Math.max(
      ((neededPaths * neededSteps) / this.#runWork) ** (1 / (2 + 1 / order)),
      canGrowPaths ? Math.sqrt(neededPaths / this.#mostPaths) : 0,
    );
    if (excess > 1) {
      if (sampling * tolerance > 0.5) return 'the stress is too small to tell from its noise';
      const reachable = Math.min(reachableTolerance(excess * tolerance), reachableTolerance(relativeError));
      return `the longer runs that this tolerance needs cost too much. It can meet tolerance ${roughly(Math.min(reachable, 0.5))}`;
    }

    if (canGrowSteps && ((isBiasClear && bias > 1.4 * BIAS_SHARE) || sampling < 0.3 || !canGrowPaths)) {
      this.#shrinkStep(clamp(stepGrowth, 1.5, 4));
      return undefined;
    }
    const growth = clamp(Math.max(pathGrowth, (relativeError / tolerance / 0.9) ** 2), 1.5, 64);
    const allowed = Math.min(growth, 1.5 * Math.max(1, pathGrowth));
    this.#method = {
      ...this.#method,
      paths: Math.min(this.#mostPaths, 256 * Math.ceil((paths * allowed) / 256)),
    };
    return this.#method.paths === paths ? 'more paths would not fit in memory' : undefined;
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

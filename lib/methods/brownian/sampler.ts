// Runs an ensemble, and states its error.
import type { Settings } from '../../native/addon.js';
import type { Breakdown } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import { attempt, type Attempt } from '../attempt.js';
import { firstOfEnd, historyGap, mapFinal, worstRelative, type Measurement } from '../measurement.js';
import type { Problem, Solution } from '../method.js';
import { ROUNDING } from '../refinement.js';
import { kindOf, type PathKind } from './kinds.js';
import { DIFFERENCE_STEPS, type Options } from './options.js';
import type { Resolved } from './schema.js';

export const STANDARD_ERRORS = 3;
/** Where a run and that with twice the step drift apart, noise can hide so many standard errors of their difference. */
const HIDDEN_GAP = 2;
const FEWEST_RELIABLE_PATHS = { independent: 100, interacting: 10_000 };
/** The separate groups whose scatter gives the standard error of paths that feel one another. */
const MEAN_FIELDS = 32;

export function ensembleSettings(kind: PathKind, method: Resolved): Settings {
  const { paths, dt, stepStrain = Infinity } = method;
  const split = method.evenSteps ? 2 : 1;
  return {
    ...kind.settings(method),
    paths,
    split,
    dt: split * dt,
    stepStrain: split * stepStrain,
  };
}

/** 256 groups give a standard error to about 4%. A long series makes do with fewer, to save memory. */
export function groupCount(observations: number): number {
  return observations > 2000 ? 32 : 256;
}

function groupWeights(paths: number, observations: number): Float64Array {
  const groups = Math.min(groupCount(observations), 2 ** Math.floor(Math.log2(paths)));
  return Float64Array.from({ length: groups }, (_, group) => Math.ceil((paths - group) / groups) / paths);
}

function evenWeights(groups: number): Float64Array {
  return new Float64Array(groups).fill(1 / groups);
}

/** @param fine If given, the same paths are run again with twice the step. */
export function sample(
  problem: Problem<'brownian'>,
  method: Resolved,
  stepLimit: number,
  fine?: Measurement,
): Promise<Attempt | Breakdown> {
  const kind = kindOf(problem.support);
  const weights = kind.interacts
    ? evenWeights(Math.min(MEAN_FIELDS, 2 ** Math.floor(Math.log2(method.paths))))
    : groupWeights(method.paths, problem.experiment.observations);
  const settings = {
    ...ensembleSettings(kind, method),
    stride: fine ? 2 : 1,
    groups: weights.length,
  };
  return attempt(problem, { settings, stepLimit, sampling: { weights } }, fine);
}

/** Rejected moves leave no more than the order 1/2. */
export function orderOf(method: Options, kind: PathKind, rejectedMoves: number): number {
  return Math.min(kind.weakOrder(method), rejectedMoves > 0 ? 0.5 : Infinity);
}

/**
 * The bias of a run, as a multiple of its difference from the run with twice the step. In the limit that is
 * 1 / (2^order - 1), which gets a margin.
 */
export function biasFactor(order: number): number {
  return Math.max(1, 1.5 / (2 ** order - 1));
}

export function rejectionWarnings({ scheme }: Options, rejectedMoves: number, moves: number): string[] {
  if (rejectedMoves === 0) return [];
  return [
    `${scheme === 'euler-picard' ? "Euler's step" : 'Euler-Maruyama'} rejected ${rejectedMoves} of ${moves} moves near ` +
      'full extension, which biases the result. The predictor-corrector rejects none.',
  ];
}

/** The relative error that is left whatever the paths and the step. A fourth power doubles an iteration's residual. */
export function leastError({ iterationTolerance = 0 }: Options): number {
  return ROUNDING + 2 * iterationTolerance;
}

/** On the scale of the tolerance. */
export function noiseOfFits({ final }: Measurement): number {
  const noises = Object.values(final).map(({ value, standardError, looseness }) =>
    looseness ? (STANDARD_ERRORS * standardError) / Math.abs(looseness * value) : 0,
  );
  return Math.max(0, ...noises);
}

/** Three standard errors, plus the step bias if `coarse` measures it, plus any drift that is left. */
export function sampledSolution(
  method: Resolved,
  kind: PathKind,
  fine: Attempt,
  coarse?: Measurement,
): Solution<Resolved> {
  const { measurement, unknowns, rejectedMoves, steps } = fine;
  const factor = biasFactor(orderOf(method, kind, rejectedMoves));
  const earlier = measurement.settling?.earlier;
  const standardErrors = STANDARD_ERRORS + (coarse && kind.driftsApart ? factor * HIDDEN_GAP : 0);

  const error = mapFinal(measurement, ({ value, standardError, ownError = 0 }, key) => {
    const gap = (other?: Measurement): number => Math.abs(value - (other?.final[key]?.value ?? value));
    const bias = factor * gap(coarse) + gap(earlier) + ownError;
    return standardErrors * standardError + bias + leastError(method) * Math.abs(value);
  });
  const end = firstOfEnd(measurement);
  const ofTensors = worstRelative(measurement, (i) => {
    const bias = coarse ? factor * historyGap(measurement, coarse, i) : 0;
    const drift = earlier && i >= end ? historyGap(measurement, earlier, i) : 0;
    return standardErrors * at(measurement.historyStandardError, i) + bias + drift;
  });

  const relativeError = Math.max(ofTensors, noiseOfFits(measurement));

  const warnings = [
    ...kind.warnings(method),
    ...rejectionWarnings(method, rejectedMoves, steps * method.paths),
  ];
  if ((method.differenceSteps ?? 0) > Math.max(DIFFERENCE_STEPS, steps / 2))
    warnings.push(`method.differenceSteps was cut to at most half of the ${steps} steps.`);
  if (method.paths < FEWEST_RELIABLE_PATHS[kind.interacts ? 'interacting' : 'independent']) {
    warnings.unshift(
      `With only ${method.paths} paths the standard errors are themselves uncertain, and so is \`error\`.`,
    );
  }
  return { method, measurement, unknowns, error, relativeError, converged: null, warnings };
}

/** What to change after a run broke down. */
export function remedyFor({ reason }: Breakdown, usual: string): string {
  return reason === 'stalled'
    ? 'Lower method.dt, raise method.maxIterations, or leave out method.solver and method.scheme'
    : usual;
}

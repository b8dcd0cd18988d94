// Refines a deterministic method until two successive runs agree to the tolerance.
import type { MethodType } from '../models/model.js';
import { Breakdown } from '../native/kernel.js';
import { twoDigits } from '../numeric.js';
import { attempt, noSolution, refuseUnsteady, type Attempt } from './attempt.js';
import { densityError, mapFinal, relativeDifference, type Measurement } from './measurement.js';
import type { Problem, Solution } from './method.js';
import { better, boundedSolution, fallenShort, solverShare } from './refinement.js';
import type { RheometerSetup } from './rheometer.js';

/** One resolution. */
export interface Rung<Spec> {
  method: Spec;
  setup: RheometerSetup;
  /** For progress and for messages. */
  label: string;
  /** The most that the steps' own estimate of their error is believed, if there is a most. */
  stepErrorCap?: number;
  /** For a method of a known order: what its error is in proportion to. It then takes three rungs to bound one. */
  errorScale?: number;
}

export interface Ladder<Spec> {
  given: Spec;
  /**
   * Each rung must have at most two thirds of the error of the one below. A string says why there is no more.
   * @param excess The latest error over the tolerance, if one has been measured.
   */
  next(excess: number | undefined, latest?: Measurement): Rung<Spec> | string;
  /** Whether a finer rung may hold where a coarser one diverged, and what to change otherwise. */
  outgrowsDivergence: boolean;
  remedy: string;
  /** A relative error that all the rungs share. */
  unseenError?: number;
}

export const LEAST_STEP_TOLERANCE = 1e-14;

/** The rungs of a method whose only resolution is a tolerance of its own. Each cuts it thirtyfold. */
export function tighteningSteps<Spec>(
  loosest: number,
  rungAt: (tolerance: number) => Rung<Spec>,
): Ladder<Spec>['next'] {
  let tolerance = 30 * Math.max(loosest, 30 * LEAST_STEP_TOLERANCE);
  return () =>
    (tolerance /= 30) >= 0.99 * LEAST_STEP_TOLERANCE
      ? rungAt(twoDigits(tolerance))
      : 'rounding allows no less';
}

/** Once the error is this small, two rungs that do not halve it show that rounding has taken over. */
const NEAR_ROUNDING = 1e-9;

/** The equal steps between close outputs round alike, so that their rounding adds up. */
const STEP_ROUNDING = 2 * Number.EPSILON;

/** Chaotic paths part however fine the resolution, so only their means can be compared. */
function aperiodicSolution<Spec>(
  method: Spec,
  { measurement, unknowns }: Attempt,
  earlier: Attempt,
): Solution<Spec> {
  const error = mapFinal(
    measurement,
    ({ value, standardError }, key) =>
      3 * standardError + Math.abs(value - (earlier.measurement.final[key]?.value ?? 0)),
  );
  return { method, measurement, unknowns, error, relativeError: Infinity, converged: null, warnings: [] };
}

/**
 * Terms of two orders can cancel, so that two rungs agree by chance. The two rungs before then say how much error
 * the order leaves in this one.
 */
function expectedError(scales: readonly (number | undefined)[], earlierDifference: number): number {
  const [coarsest, middle, finest] = scales.slice(-3);
  if (scales.at(-1) === undefined) return 0;
  return coarsest && middle && finest ? (1.5 * earlierDifference * finest) / (coarsest - middle) : 1;
}

/**
 * Close output times can hold two rungs to the same steps, whose error their difference then misses. Their own
 * estimates show that by not falling, and are all there is to go by.
 */
function tookFinerSteps(outcome: Attempt, earlier: Attempt): boolean {
  return solverShare(outcome.measurement) < solverShare(earlier.measurement) / 2;
}

export async function climb<Spec>(
  ladder: Ladder<Spec>,
  problem: Omit<Problem<MethodType>, 'support'>,
): Promise<Solution<Spec>> {
  let best: Solution<Spec> | undefined;
  let previous: Attempt | Breakdown | undefined;
  let excess: number | undefined;
  let difference = 1;
  let ofDensity = 1;
  const scales: Rung<Spec>['errorScale'][] = [];
  const giveUp = (obstacle: string): Solution<Spec> =>
    best ? fallenShort(best, obstacle) : noSolution(ladder.given, obstacle);

  for (let stalls = 0; stalls < 2;) {
    const rung = ladder.next(excess, previous instanceof Breakdown ? undefined : previous?.measurement);
    if (typeof rung === 'string')
      return giveUp(previous instanceof Breakdown ? `${previous.message}, and ${rung}` : rung);
    problem.meter.beginPass(rung.label, previous ? 0.5 : 0.25);
    scales.push(rung.errorScale);
    const earlier = previous;
    const outcome = (previous = await attempt(problem, rung.setup));
    excess = undefined;
    if (outcome instanceof Breakdown) {
      // Near a change of regime, one resolution alone may be on the wrong side.
      if (earlier instanceof Breakdown && earlier.reason === 'unsteady') refuseUnsteady(outcome);
      if (outcome.reason === 'unsteady' || (outcome.reason === 'diverged' && ladder.outgrowsDivergence))
        continue;
      return giveUp(`${outcome.message}. ${ladder.remedy}`);
    }
    if (!earlier || earlier instanceof Breakdown) continue;
    if ([outcome, earlier].every(({ measurement }) => measurement.regime === 'aperiodic'))
      return aperiodicSolution(rung.method, outcome, earlier);

    // The difference is the error of the coarser run. Twice that bounds the finer if it gained a third.
    const expected = expectedError(scales, difference);
    difference = relativeDifference(outcome.measurement, earlier.measurement);
    const error =
      Math.max(2 * difference, expected) +
      (ladder.unseenError ?? 0) +
      STEP_ROUNDING * outcome.measurement.time.length;
    const cap = tookFinerSteps(outcome, earlier) ? rung.stepErrorCap : undefined;
    const solution = boundedSolution(rung.method, outcome, error, problem.tolerance, cap);
    const expectedOfDensity = expectedError(scales, ofDensity);
    ofDensity = densityError(outcome.measurement, earlier.measurement);
    solution.densityError = Math.max(ofDensity, expectedOfDensity);
    if (solution.converged) return solution;
    const before = best?.relativeError ?? Infinity;
    stalls = before < NEAR_ROUNDING && solution.relativeError > before / 2 ? stalls + 1 : 0;
    best = better(best, solution);
    excess = (2 * difference) / problem.tolerance;
  }
  return giveUp('rounding allows no less');
}

// The error of a deterministic method, from its runs at successive resolutions.
import { Breakdown } from '../native/kernel.js';
import { at, roughly } from '../numeric.js';
import { noSolution, reachableTolerance, refuseUnsteady, type Attempt } from './attempt.js';
import { mapFinal, ratio, relativeDifference, type Measurement } from './measurement.js';
import type { Solution, Verdict } from './method.js';

/** Sums of many terms are not trusted beyond this, however well two runs agree. */
export const ROUNDING = 2e-13;

/** The solver's own estimate, on the scale of the tolerance. */
export function solverShare(measurement: Measurement, stepErrorCap = Infinity): number {
  const { solverError, peak, scale } = measurement;
  const shares = solverError.map((error, i) => {
    const ofPeak = Math.min(ratio(error, at(peak, i)), stepErrorCap);
    return ratio(ofPeak * at(peak, i), at(scale, i));
  });
  return Math.max(...shares);
}

/**
 * The cap on the error that extrapolated steps report. Their estimates, being for the next lower order, sum
 * to far more than the true error. A run with an eighth of the step tolerance measures that instead, and the
 * estimates are kept only for the case that both runs took the same steps.
 */
export function extrapolationCap(stepTolerance: number): number {
  return 4 * stepTolerance;
}

/**
 * A solution with its error bound.
 * @param resolutionError The relative error due to the resolution.
 */
export function boundedSolution<Spec>(
  method: Spec,
  { measurement, unknowns }: Attempt,
  resolutionError: number,
  tolerance: number,
  stepErrorCap?: number,
): Solution<Spec> {
  const unsettled = measurement.settling
    ? relativeDifference(measurement, measurement.settling.earlier)
    : (measurement.remainder ?? 0);
  const relativeError = resolutionError + solverShare(measurement, stepErrorCap) + unsettled + ROUNDING;
  const error = mapFinal(
    measurement,
    ({ tensor, gain, ownError = 0 }) => relativeError * gain * at(measurement.scale, tensor) + ownError,
  );
  return {
    method,
    measurement,
    unknowns,
    error,
    relativeError,
    converged: relativeError <= tolerance,
    warnings: [],
  };
}

export function better<Found extends Verdict<unknown>>(first: Found | undefined, second: Found): Found {
  return first && first.relativeError < second.relativeError ? first : second;
}

/** Marks the best solution as having fallen short, and names a tolerance that it does meet. */
export function fallenShort<Found extends Verdict<unknown>>(best: Found, obstacle: string): Found {
  const reachable = reachableTolerance(best.relativeError);
  const offer = reachable <= 0.1 ? `. It can meet tolerance ${roughly(reachable)}` : '';
  const reached =
    best.relativeError < 1 ? `its best relative error was ${roughly(best.relativeError)}, and ` : '';
  return { ...best, converged: false, shortfall: `${reached}${obstacle}${offer}` };
}

/** The outcome of a solve that has no resolution to refine, so that rounding is its only error. */
export function directSolution<Spec>(
  method: Spec,
  outcome: Attempt | Breakdown,
  tolerance: number,
): Solution<Spec> {
  if (outcome instanceof Breakdown) {
    refuseUnsteady(outcome);
    return noSolution(method, outcome.message);
  }
  const solution = boundedSolution(method, outcome, 0, tolerance);
  return solution.converged ? solution : fallenShort(solution, 'rounding allows no less');
}

// A multilevel run as a solution, with its error.
import { at, roughly, sum } from '../../numeric.js';
import { STANDARD_ERRORS, leastError, rejectionWarnings } from '../brownian/sampler.js';
import { mapFinal, worstRelative, type Measurement } from '../measurement.js';
import type { Solution } from '../method.js';
import { summedTrace, type Analysis } from './analysis.js';
import type { Run } from './driver.js';
import type { Spec } from './schema.js';
import { assumptionWarnings, levelTable } from './table.js';

/** The estimates without the finest level, and without the two finest. With only two levels both are level 0. */
function coarserEstimates({ levels }: Analysis): [Measurement, Measurement] {
  const without = (count: number): Measurement =>
    at(levels, 0).reread(summedTrace(levels.slice(0, Math.max(1, levels.length - count))));
  return [without(1), without(2)];
}

/** How far level 0 moved while it was averaged, beyond so many standard errors. Empty if it was not waited for. */
export function clearDrift({ levels }: Analysis, standardErrors: number): Float64Array {
  const { mean, standardError } = at(levels, 0).drift?.means().estimates() ?? {
    mean: new Float64Array(0),
    standardError: [],
  };
  return mean.map((value, i) => Math.max(0, Math.abs(value) - standardErrors * at(standardError, i)));
}

/** Three standard errors, the bias, and any drift that stands clear of the noise. */
export function multilevelSolution(
  method: Spec,
  { analysis, shortfall }: Run,
  { rowsPerPath, longestStep }: { rowsPerPath: number; longestStep: number },
): Solution<Spec> {
  const { estimate: measurement, levels } = analysis;
  const [coarser, coarsest] = coarserEstimates(analysis);
  const biasOf = (valueIn: (estimate: Measurement) => number | undefined): number => {
    const [own = NaN, below = own, twoBelow = below] = [measurement, coarser, coarsest].map(valueIn);
    return analysis.biasFrom(own - below, below - twoBelow);
  };
  const drift = clearDrift(analysis, STANDARD_ERRORS);
  const relativeDrift = worstRelative(measurement, (i) => drift[i] ?? 0);

  const error = mapFinal(measurement, ({ value, standardError, ownError = 0, gain, tensor }, key) => {
    const bias = biasOf(({ final }) => final[key]?.value) + ownError;
    const unsettled = relativeDrift * gain * at(measurement.scale, tensor);
    return STANDARD_ERRORS * standardError + bias + unsettled + leastError(method) * Math.abs(value);
  });
  const relativeError = worstRelative(
    measurement,
    (i) =>
      STANDARD_ERRORS * at(measurement.historyStandardError, i) +
      biasOf(({ history }) => history[i]) +
      (drift[i] ?? 0),
  );

  const multilevel = { ...levelTable(analysis), longestStep };
  const rejected = sum(levels.map(({ rejectedMoves }) => rejectedMoves));
  const reached = `it stopped early, at ${roughly(Math.sqrt(analysis.variance + analysis.bias ** 2))} times the error allowed`;
  return {
    method,
    measurement,
    unknowns: rowsPerPath * sum(levels.map(({ samples }, level) => samples * (level > 0 ? 2 : 1))),
    error,
    relativeError,
    converged: !shortfall,
    warnings: [
      ...assumptionWarnings(analysis, multilevel),
      ...rejectionWarnings(method, rejected, Math.round(multilevel.cost)),
    ],
    multilevel,
    ...(shortfall && {
      shortfall: `${reached}, since ${shortfall.reason}. Allow ${roughly(1.3 * shortfall.factor)} times the error, and it can run to the end`,
    }),
  };
}

// Runs an ensemble, and states its error.
import type { Settings } from '../../native/addon.js';
import type { Breakdown } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import type { BrownianSupport } from '../../models/model.js';
import { attempt, type Attempt } from '../attempt.js';
import { historyGap, mapFinal, worstRelative, type Measurement } from '../measurement.js';
import type { Problem, Solution } from '../method.js';
import { ROUNDING } from '../refinement.js';
import { OBSERVABLES } from '../trace.js';
import type { Resolution, Spec } from './schema.js';

export const STANDARD_ERRORS = 3;
const FEWEST_RELIABLE_PATHS = 100;

export function ensembleSettings(support: BrownianSupport, spec: Spec, resolution: Resolution): Settings {
  const {
    scheme,
    seed,
    stepStrain = Infinity,
    evenSteps = false,
    paths,
    dt,
    controlVariate,
  } = { ...spec, ...resolution };
  const ensemble = { scheme, seed, stepStrain, evenSteps, paths, dt, controlVariate };
  return { ...support.settings, ...ensemble, stride: 1, groups: 1 };
}

export function ensembleBytes(support: BrownianSupport, points: number, resolution: Resolution): number {
  const paddedPaths = resolution.paths + 32;
  return 8 * Number(support.settings['dim']) * paddedPaths * (points + Number(resolution.controlVariate));
}

/** 256 groups give a standard error to about 4%. A long series makes do with fewer, to save memory. */
function groupWeights(paths: number, observations: number): Float64Array {
  const groups = Math.min(observations > 2000 ? 32 : 256, 2 ** Math.floor(Math.log2(paths)));
  return Float64Array.from({ length: groups }, (_, group) => Math.ceil((paths - group) / groups) / paths);
}

/** @param fine If given, the same paths are run again with twice the step. */
export function sample(
  problem: Problem<'brownian'>,
  spec: Spec,
  resolution: Resolution,
  stepLimit: number,
  fine?: Measurement,
): Promise<Attempt | Breakdown> {
  const { support, experiment } = problem;
  const weights = groupWeights(resolution.paths, experiment.observations);
  const settings = {
    ...ensembleSettings(support, spec, resolution),
    stride: fine ? 2 : 1,
    groups: weights.length,
  };
  const sampling = { weights, improveSteadyStress: support.improveSteadyStress };
  return attempt(problem, { settings, stepLimit, sampling }, fine);
}

/**
 * The bias of a run, as a multiple of its difference from the run with twice the step. In the limit that is
 * 1/3 at order 2, 1 at order 1, and 2.4 at the order 1/2 of Euler's rejections. Each gets a margin.
 */
export function biasFactor(spec: Spec, { rejectedMoves }: Attempt): number {
  if (spec.scheme === 'predictor-corrector') return 1;
  return rejectedMoves > 0 ? 3 : 1.5;
}

/** Three standard errors, plus the step bias if `coarse` measures it, plus any drift that is left. */
export function sampledSolution(
  method: Spec & Resolution,
  fine: Attempt,
  coarse?: Measurement,
): Solution<Spec> {
  const { measurement, unknowns, rejectedMoves, steps } = fine;
  const factor = biasFactor(method, fine);
  const earlier = measurement.settling?.earlier;

  const error = mapFinal(measurement, ({ value, standardError, quadratureError = 0 }, key) => {
    const gap = (other?: Measurement): number => Math.abs(value - (other?.final[key]?.value ?? value));
    const bias = factor * gap(coarse) + gap(earlier) + quadratureError;
    return STANDARD_ERRORS * standardError + bias + ROUNDING * Math.abs(value);
  });
  const firstOfEnd = measurement.history.length - OBSERVABLES;
  const relativeError = worstRelative(measurement, (i) => {
    const bias = coarse ? factor * historyGap(measurement, coarse, i) : 0;
    const drift = earlier && i >= firstOfEnd ? historyGap(measurement, earlier, i) : 0;
    return STANDARD_ERRORS * at(measurement.historyStandardError, i) + bias + drift;
  });

  const warnings = [];
  if (method.paths < FEWEST_RELIABLE_PATHS) {
    warnings.push(
      `With only ${method.paths} paths the standard errors are themselves uncertain, and so is \`error\`.`,
    );
  }
  if (rejectedMoves > 0) {
    warnings.push(
      `Euler-Maruyama rejected ${rejectedMoves} of ${steps * method.paths} moves near full extension, which ` +
        'biases the result. The predictor-corrector rejects none.',
    );
  }
  return { method, measurement, unknowns, error, relativeError, converged: null, warnings };
}

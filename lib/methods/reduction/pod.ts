// Proper orthogonal decomposition: found as a run goes, or trained beforehand and read from a file.
import { z } from 'zod';

import { filePath, integerIn, numberIn, planar, stepTolerance, variant } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { distinctGradients } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { twoDigits } from '../../numeric.js';
import { climb, type Rung } from '../climb.js';
import { defineMethod, type Problem, type Solution } from '../method.js';
import { extrapolationCap } from '../refinement.js';
import {
  degreesFor,
  materialOf,
  operatorSettings,
  operatorSize,
  requireLinear,
  type Linear,
} from './operators.js';
import { growthOf, refuseKeys, solveOnce, thresholdShare, withReduction } from './rungs.js';
import { Trained, trainedTolerance } from './trained.js';

const count = integerIn(3, 100_000);
const schema = variant('pod', {
  degree: integerIn(2, LIMITS.degree)
    .optional()
    .describe('Of the spectral basis. Giving it fixes the resolution'),
  cells: z
    .union([count, z.array(count).min(1).max(3)], { error: 'a count from 3 to 100000, or one for each axis' })
    .optional()
    .describe('Or finite elements: so many from the centre to the full length, or in half a turn'),
  threshold: numberIn(1e-13, 0.1)
    .optional()
    .describe('With either: the relative error allowed in one window of time'),
  file: filePath.optional().describe('A model that `train` has written, in place of all those'),
  modes: integerIn(1, 1e4).optional().describe('With `file`: one of its sizes, which fixes the resolution'),
  stepTolerance: stepTolerance.optional(),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

const REMEDY = 'Use method spectral';
const MOST = { windows: 1e5, operations: 2e10 };
const LEAST_THRESHOLD = 1e-13;

function elementSettings(cells: number | number[], support: Linear): Settings {
  const { dim = NaN } = materialOf(support);
  const isOfRods = support instanceof Rods;
  if (isOfRods && (dim !== 2 || !support.startsIsotropic))
    throw unexpected('method.cells', 'none, unless the rods have dim 2 and start isotropic', cells);
  const axes = isOfRods ? 1 : dim;
  const counts = Array.isArray(cells) ? cells : Array.from({ length: axes }, () => cells);
  if (counts.length !== axes) throw unexpected('method.cells', `one count, or a list of ${axes}`, cells);
  const discretisation = isOfRods ? 'circle-elements' : 'fene-elements';
  return { ...support.settings, discretisation, cells: Float64Array.from(counts) };
}

function solveAdaptively(spec: Spec, problem: Problem<'pod'>): Promise<Solution<Spec>> {
  const { support, experiment, tolerance } = problem;
  const gradients = distinctGradients(experiment.stages);
  const degrees = degreesFor(support, experiment.stages, tolerance);
  const rungOf = (method: Spec & { threshold: number }): Rung<Spec> => {
    const { cells, degree = NaN, threshold } = method;
    const operator = cells
      ? elementSettings(cells, support)
      : operatorSettings(support, gradients, { ...degrees, degree });
    return {
      method,
      setup: {
        settings: { ...operator, kernel: 'adaptive-pod', gradients, threshold },
        stepLimit: MOST.windows,
      },
      label: `pod, threshold ${threshold}`,
      stepErrorCap: extrapolationCap(threshold),
    };
  };
  const thresholdAt = (rung: number): number =>
    twoDigits(Math.max((thresholdShare(experiment) * tolerance) / 5 ** (rung + 1), LEAST_THRESHOLD));
  if (spec.degree !== undefined) refuseKeys(spec, ['cells'], 'with method.degree');
  if (spec.cells !== undefined && experiment.density) refuseKeys(spec, ['cells'], 'for a distribution');
  if (spec.degree !== undefined || spec.cells !== undefined)
    return solveOnce(rungOf({ ...spec, threshold: spec.threshold ?? thresholdAt(1) }), problem, REMEDY);

  refuseKeys(spec, ['threshold'], 'without method.degree or method.cells');
  let rungs = 0;
  const next = (): Rung<Spec> | string => {
    const degree = degrees.at(rungs);
    if (rungs > 1 && thresholdAt(rungs - 1) === LEAST_THRESHOLD) return 'rounding allows no less';
    const rung = rungOf({ ...spec, degree, threshold: thresholdAt(rungs++) });
    const isInReach =
      degree <= LIMITS.degree && operatorSize(rung.setup.settings).operations <= MOST.operations;
    return isInReach ? rung : `a degree of ${degree} costs too much`;
  };
  return climb({ given: spec, next, outgrowsDivergence: true, remedy: REMEDY }, problem);
}

function trained(spec: Spec, support: Linear): Trained<Spec> {
  if (spec.file === undefined)
    throw unexpected(
      'method.file',
      'a trained model, for a field or a resolved flow',
      undefined,
      '`rheokin train` writes one',
    );
  return new Trained(spec, spec.file, support);
}

export const pod = defineMethod({
  type: 'pod',
  schema,
  summary: 'A few modes of the density, found as the run goes or trained beforehand',
  defaultTolerance: 1e-4,
  finestTolerance: 1e-11,
  isSampled: false,
  isOnRequestOnly: true,
  toleranceFor: trainedTolerance,

  check(spec, support) {
    requireLinear(support, 'pod');
    if (spec.file === undefined) refuseKeys(spec, ['modes', 'stepTolerance'], 'without method.file');
    else refuseKeys(spec, ['degree', 'cells', 'threshold'], 'with method.file');
  },

  solve: async (spec, problem) =>
    spec.file === undefined
      ? withReduction(await solveAdaptively(spec, problem), growthOf)
      : trained(spec, problem.support).solve(problem),
  fieldLadder: (spec, plan) => trained(spec, plan.support).ladder(plan),
  createEngine: (spec, request) => trained(spec, request.support).engine(request),
});

// A certified reduced basis for rods (Knezevic, 2011): from a file, or trained in a moment on the flow at hand.
import type { z } from 'zod';

import { filePath, integerIn, numberIn, planar, variant } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { distinctGradients } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Stage } from '../../models/model.js';
import type { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { at, largestMagnitude, sum, twoDigits } from '../../numeric.js';
import { climb, type Rung } from '../climb.js';
import { CLOSED } from '../closed-steps.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from '../kernel-engine.js';
import { defineMethod, type Problem, type Solution } from '../method.js';
import { historiesOf, historySettings, scaled, untilSettled, type Histories } from './histories.js';
import { degreesFor, fastestRate, operatorSettings, operatorSize, requireLinear } from './operators.js';
import { refuseKeys, solveOnce, withReduction } from './rungs.js';
import { NO_LIMITS, Trained, boundOf, eulerStepIn, firstEulerStep, trainedTolerance } from './trained.js';

export const MOST_CERTIFIED_MODES = 100;
const schema = variant('reduced-basis', {
  modes: integerIn(1, MOST_CERTIFIED_MODES)
    .optional()
    .describe('The size of the basis. Giving it fixes the resolution'),
  degree: integerIn(2, LIMITS.degree).optional().describe('With `modes`: that of the harmonics'),
  dt: numberIn(1e-12, LIMITS.time).optional().describe('With `modes`: the longest backward Euler step'),
  rate: numberIn(1e-9, LIMITS.rate)
    .optional()
    .describe('For a field or a channel: the highest shear rate to train on'),
  file: filePath.optional().describe('A model that `train` has written, in place of `degree` and `rate`'),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

const TOLERANCE = 1e-3;
const REMEDY = 'Use method spectral';

/** The bound needs steps shorter than the time in which the flow can amplify an error. */
export function safeStep(rods: Rods, stages: readonly Stage[]): number {
  const relaxation = Math.max(...stages.map(({ kappa }) => 1 / rods.restTimeIn(kappa)));
  return twoDigits(0.1 / (relaxation + fastestRate(stages) + 1e-9));
}

export function greedySettings(
  rods: Rods,
  gradients: Float64Array,
  degree: number,
  histories: Histories,
): Settings {
  return {
    ...operatorSettings(rods, gradients, { degree }),
    ...historySettings(histories),
    feedback: 0,
    widths: new Float64Array(0),
  };
}

function selfTrained(
  rods: Rods,
  flows: Stage[][],
  shares: number[],
  { modes = NaN, degree = NaN, dt = NaN }: Spec,
): Settings {
  const trainingStep = 2 * safeStep(rods, flows.flat());
  const settings = greedySettings(rods, distinctGradients(flows.flat()), degree, historiesOf(flows, shares));
  const kernel = {
    kernel: 'reduced-basis',
    reducedModel: new Float64Array(0),
    limits: Float64Array.from(NO_LIMITS),
  };
  return { ...settings, ...kernel, modes, dt, trainingStep };
}

function shearStage(rate: number): Stage {
  return { kappa: [0, rate, 0, 0, 0, 0, 0, 0, 0], omega: 0, duration: Infinity };
}

/** A start-up and a reversal, at rates of both signs. */
function shearTrained(rods: Rods, method: Spec): Settings {
  const forward = untilSettled(rods, shearStage(method.rate ?? NaN));
  const flow = [forward, { ...forward, kappa: scaled(-1, forward.kappa) }];
  return selfTrained(rods, [flow], [1, -1, 0.6, -0.6, 0.3, -0.3, 0.1, -0.1], method);
}

function modesAt(rung: number): number {
  return 2 * Math.round(4 * 1.4 ** rung);
}

function solveOnOwnFlow(spec: Spec, problem: Problem<'reduced-basis'>): Promise<Solution<Spec>> {
  const { support: rods, experiment, tolerance } = problem;
  refuseKeys(spec, ['rate'], 'in a homogeneous flow, which is trained on itself');
  if (experiment.density)
    throw unexpected('distribution', 'none from method reduced-basis', true, 'Use method pod');
  const isSteady = experiment.goal === 'steady' || experiment.watches === true;
  if (isSteady) refuseKeys(spec, ['dt'], 'for a steady state');
  const flow = experiment.stages.map((stage) => untilSettled(rods, stage));
  if (sum(flow.map(({ kappa }) => largestMagnitude(kappa))) === 0)
    throw unexpected('flow', 'some flow for method reduced-basis to train on', 0, REMEDY);
  const degrees = degreesFor(rods, experiment.stages, tolerance);
  const firstStep = firstEulerStep(safeStep(rods, flow), problem);
  const rungAt = (rung: number): Rung<Spec> => {
    const { modes = modesAt(rung), degree = degrees.at(rung), dt = twoDigits(firstStep / 2 ** rung) } = spec;
    return {
      method: { ...spec, modes, degree, ...(!isSteady && { dt }) },
      setup: {
        settings: selfTrained(rods, [flow], [1], { ...spec, modes, degree, dt }),
        stepLimit: CLOSED.stepLimit,
      },
      label: `reduced-basis, ${modes} modes`,
    };
  };
  if (spec.modes !== undefined) return solveOnce(rungAt(1), problem, REMEDY);
  let rungs = 0;
  const next = (): Rung<Spec> | string =>
    modesAt(rungs) <= MOST_CERTIFIED_MODES ? rungAt(rungs++) : 'more modes would cost too much';
  return climb({ given: spec, next, outgrowsDivergence: false, remedy: REMEDY }, problem);
}

/** The options of a field that trains itself on shear. */
function inShear(spec: Spec, rods: Rods, rate: number, level: number, tolerance: number): Spec {
  const stages = [shearStage(rate)];
  const {
    modes = modesAt(level),
    degree = degreesFor(rods, stages, tolerance).at(level),
    dt = safeStep(rods, stages),
  } = spec;
  return { ...spec, rate, modes, degree, dt };
}

export const reducedBasis = defineMethod({
  type: 'reduced-basis',
  schema,
  summary: 'A greedy basis for dilute rods, with a rigorous bound on what it loses',
  defaultTolerance: TOLERANCE,
  finestTolerance: 1e-6,
  isSampled: false,
  isOnRequestOnly: true,
  toleranceFor: trainedTolerance,

  check(spec, rods) {
    requireLinear(rods, 'reduced-basis');
    if (!rods.startsIsotropic)
      throw unexpected('initial', 'none for method reduced-basis', rods.setup.initial, 'Use method pod');
    if (spec.file !== undefined) refuseKeys(spec, ['degree', 'rate'], 'with method.file');
    else if (spec.modes === undefined) refuseKeys(spec, ['degree', 'dt'], 'without method.modes');
  },

  async solve(spec, problem) {
    if (spec.file !== undefined) return new Trained(spec, spec.file, problem.support).solve(problem);
    const solution = await solveOnOwnFlow(spec, problem);
    const { modes = 0, degree = 2 } = solution.method;
    const whole = operatorSettings(problem.support, distinctGradients(problem.experiment.stages), { degree });
    return withReduction(solution, (log) => ({
      modes: Math.min(modes, operatorSize(whole).unknowns),
      ...boundOf(log),
    }));
  },

  fieldLadder(spec, plan) {
    const { support, stages, tolerance, firstStep } = plan;
    if (spec.file !== undefined) return new Trained(spec, spec.file, support).ladder(plan);
    // Shear thinning and overshoots take the rates beyond the plan's.
    const { rate = twoDigits(1.5 * largestMagnitude(at(stages, 0).kappa) || 1) } = spec;
    const end = { level: 7, remedy: `more modes would cost too much. ${REMEDY}` };
    return {
      ...deterministicLadder(spec, spec.modes === undefined, (level, _, flowStep) => {
        const { dt = eulerStepIn(flowStep, firstStep, safeStep(support, [shearStage(rate)])) } = spec;
        return inShear({ ...spec, dt }, support, rate, level, tolerance);
      }),
      hasFirstOrderSteps: true,
      end,
    };
  },

  createEngine(spec, request) {
    const { support: rods } = request;
    if (spec.file !== undefined) return new Trained(spec, spec.file, rods).engine(request);
    if (spec.rate === undefined)
      throw unexpected('method.rate', 'the highest shear rate, or else method.file', undefined);
    refuseUnusedTolerance(request, 'this field reports `stressBound` instead');
    const method = inShear(spec, rods, spec.rate, 2, TOLERANCE);
    return new KernelEngine(method, REMEDY, shearTrained(rods, method), request);
  },
});

// Closed equations for the second moments.
import { z } from 'zod';

import { numberIn, oneOf, planar, stepTolerance, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { COMPONENTS } from '../gradient.js';
import type { Stage, Support } from '../models/model.js';
import { Rods } from '../models/rods.js';
import type { Settings } from '../native/addon.js';
import type { KernelOptions } from '../native/kernel.js';
import { roughly } from '../numeric.js';
import type { Rung } from './climb.js';
import { CLOSED, fieldStepTolerance, solveByStepTolerance, stepToleranceLadder } from './closed-steps.js';
import { fitClosure } from './closure-fit.js';
import { closureWarnings } from './closure-warnings.js';
import { gaussianDensity } from './distribution.js';
import { solveInClosedForm } from './jeffery.js';
import { KernelEngine } from './kernel-engine.js';
import { LateEngine } from './late-engine.js';
import { defineMethod, type Problem, type Solution } from './method.js';
import { extrapolationCap } from './refinement.js';
import { loadShapeMap, type ShapeMap } from './shape-map.js';

const CLOSURES = ['bingham', 'natural', 'hybrid', 'quadratic', 'linear', 'fitted'] as const;

const schema = variant('closure', {
  closure: oneOf(CLOSURES).optional().describe('For rods and fibres: how A4 follows from A'),
  weights: z
    .array(numberIn(-1e6, 1e6), { error: 'a list of numbers' })
    .optional()
    .describe('Of the fitted closure. By default they are fitted to the flow at hand'),
  map: oneOf(['newton', 'table', 'network'])
    .optional()
    .describe('For fene-qe: how the multipliers follow from C'),
  stepTolerance: stepTolerance.optional(),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

const ROD_STEP_LIMIT = 1e6;
const MAP_TOLERANCE = { newton: undefined, table: 1e-4, network: 1e-2 };

/** The map that a resolved flow has loaded, for the engines that it goes on to make. */
const loadedMaps = new WeakMap<object, ShapeMap>();

/** Bingham's is exact for rods at rest, and the natural closure for fibres that do not diffuse. */
function withClosure(spec: Spec, support: Support['closure']): Spec {
  if (!(support instanceof Rods)) return spec;
  return { ...spec, closure: spec.closure ?? (support.law.elastic === 0 ? 'natural' : 'bingham') };
}

async function withWeights(
  spec: Spec,
  support: Support['closure'],
  stages: readonly Stage[],
  options: KernelOptions,
): Promise<Spec> {
  if (spec.closure !== 'fitted' || spec.weights || !(support instanceof Rods)) return spec;
  return { ...spec, weights: await fitClosure(support, stages, { ...options, onFraction: undefined }) };
}

function fitOf({ map }: Spec): ShapeMap['map'] | undefined {
  return map === 'newton' ? undefined : map;
}

function settingsOf(
  { closure = CLOSURES[0], weights = [] }: Spec,
  support: Support['closure'],
  map: ShapeMap | undefined,
): Settings {
  return {
    ...support.settings,
    ...(support instanceof Rods && {
      kernel: 'orientation-closure',
      closure,
      weights: Float64Array.from(weights),
    }),
    ...(map && { map: map.map, mapNumbers: map.numbers }),
  };
}

/** Without diffusion, steady states can form a continuum, of which Newton's method would find the wrong one. */
function rungAt(
  spec: Spec,
  support: Support['closure'],
  map: ShapeMap | undefined,
  stepTolerance: number,
): Rung<Spec> {
  const settings: Settings = { ...settingsOf(spec, support, map), stepTolerance };
  return {
    method: { ...spec, stepTolerance },
    setup:
      support instanceof Rods
        ? { settings, stepLimit: ROD_STEP_LIMIT, steadySolve: support.diffuses ? 'nearby' : 'none' }
        : {
            settings,
            stepLimit: support.stepLimit ?? CLOSED.stepLimit,
            density: support.density ?? gaussianDensity(Number(settings['dim'])),
          },
    label: 'closure',
    stepErrorCap: extrapolationCap(stepTolerance),
  };
}

async function solveClosed(spec: Spec, problem: Problem<'closure'>): Promise<Solution<Spec>> {
  const { support, experiment } = problem;
  // The natural closure is then exact, and steps would come near the end of a shear only as 1 / time.
  const isExact = support instanceof Rods && !support.diffuses && spec.closure === 'natural';
  if (isExact && experiment.watches && spec.stepTolerance === undefined)
    return solveInClosedForm(spec, { ...problem, support });
  const fit = fitOf(spec);
  const map = fit && (await loadShapeMap(fit, support.settings, problem));
  // A fit's bias is to have most of the tolerance.
  const own = map ? { ...problem, tolerance: problem.tolerance / 10 } : problem;
  const isDirect = experiment.goal === 'steady' && !(support instanceof Rods);
  return solveByStepTolerance(spec, own, (tolerance) => rungAt(spec, support, map, tolerance), isDirect);
}

export const closure = defineMethod({
  type: 'closure',
  schema,
  summary: 'A closed equation for the conformation or orientation tensor',
  defaultTolerance: CLOSED.tolerance,
  finestTolerance: 0,
  isSampled: false,
  changesModel: (spec) => spec.closure !== undefined,
  toleranceFor: ({ map = 'newton' }) => MAP_TOLERANCE[map],
  biasOf: (spec) =>
    fitOf(spec) && { candidates: spec.stepTolerance === undefined ? [spec] : undefined, isLarge: false },

  check(spec, support) {
    if (spec.map !== undefined && (support instanceof Rods || !support.takesMaps))
      throw unexpected('method.map', 'none but for model fene-qe', spec.map);
    if (spec.weights && spec.closure !== 'fitted')
      throw unexpected('method.weights', 'none but for closure fitted', spec.weights);
    if (!(support instanceof Rods)) {
      if (spec.closure === undefined) return;
      throw unexpected('method.closure', 'none, since this model is closed already', spec.closure);
    }
    const count = support.law.dim === 2 ? 1 : 3;
    if (spec.weights && spec.weights.length !== count)
      throw unexpected('method.weights', `a list of ${count} for this model.dim`, spec.weights);
    const { distribution } = support.setup;
    if (distribution)
      throw unexpected('distribution', 'none from a closure', distribution, 'Leave out method');
  },

  async fieldLadder(given, { tolerance, support, stages, rig }) {
    const spec = await withWeights(withClosure(given, support), support, stages, rig.options);
    const warnings = closureWarnings(spec.closure, support, stages);
    const fit = fitOf(spec);
    if (fit) {
      const map = await loadShapeMap(fit, support.settings, rig);
      loadedMaps.set(support, map);
      warnings.push(
        `\`error\` leaves out that of the ${fit}, whose stress is off by up to ${roughly(map.error)} of itself.`,
      );
    }
    const isPartlyFixed = (loadedMaps.get(support)?.error ?? 0) > tolerance;
    return { ...stepToleranceLadder(spec, tolerance), warnings, isPartlyFixed };
  },

  async solve(given, problem) {
    const { support, experiment, options } = problem;
    const spec = await withWeights(withClosure(given, support), support, experiment.stages, options);
    const solution = await solveClosed(spec, problem);
    solution.warnings.push(
      ...closureWarnings(spec.closure, support, experiment.stages, solution.measurement),
    );
    return solution;
  },

  createEngine(given, request) {
    const { support, options } = request;
    if (given.closure === 'fitted' && !given.weights)
      throw unexpected(
        'method.weights',
        'those of a result, since a field has no flow to fit them to',
        undefined,
      );
    const method = { ...withClosure(given, support), stepTolerance: fieldStepTolerance(given, request) };
    const engineWith = (map: ShapeMap | undefined): KernelEngine<Spec> =>
      new KernelEngine(
        method,
        CLOSED.remedy,
        { ...settingsOf(method, support, map), stepTolerance: method.stepTolerance },
        request,
      );
    const fit = fitOf(method);
    if (!fit || loadedMaps.has(support)) return engineWith(loadedMaps.get(support));
    return new LateEngine<Spec>(
      { method, rows: COMPONENTS.length, remedy: CLOSED.remedy },
      options.signal,
      async (signal) =>
        engineWith(await loadShapeMap(fit, support.settings, { options: { ...options, signal } })),
    );
  },
});

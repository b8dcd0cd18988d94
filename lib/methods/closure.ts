// Closed equations for the second moments. Time steps are their only numerical approximation.
import type { z } from 'zod';

import { oneOf, planar, stepTolerance, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import type { Support } from '../models/model.js';
import { Rods } from '../models/rods.js';
import type { Settings } from '../native/addon.js';
import { attempt, fixedSolution } from './attempt.js';
import { LEAST_STEP_TOLERANCE, climb, tighteningSteps, type Rung } from './climb.js';
import { closureWarnings } from './closure-warnings.js';
import { gaussianDensity } from './distribution.js';
import { solveInClosedForm } from './jeffery.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from './kernel-engine.js';
import { defineMethod, type Problem, type Solution } from './method.js';
import { directSolution, extrapolationCap } from './refinement.js';
import { WATCHING_STEP_TOLERANCE } from './rheometer.js';

const CLOSURES = ['bingham', 'natural', 'hybrid', 'quadratic', 'linear'] as const;

const schema = variant('closure', {
  closure: oneOf(CLOSURES).optional().describe('For rods and fibres: how A4 follows from A'),
  stepTolerance: stepTolerance.optional(),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

const DEFAULT_TOLERANCE = 1e-6;
const STEP_LIMIT = { dumbbells: 2e7, rods: 1e6 };
const REMEDY = 'Shorten the time or lower the rate';

/** Bingham's is exact for rods at rest, and the natural closure for fibres that do not diffuse. */
function withClosure(spec: Spec, support: Support['closure']): Spec {
  if (!(support instanceof Rods)) return spec;
  return { ...spec, closure: spec.closure ?? (support.law.elastic === 0 ? 'natural' : 'bingham') };
}

function settingsOf(
  { closure = CLOSURES[0] }: Spec,
  support: Support['closure'],
  stepTolerance: number,
): Settings {
  return {
    ...support.settings,
    ...(support instanceof Rods && { kernel: 'orientation-closure', closure }),
    stepTolerance,
  };
}

/** Without diffusion, steady states can form a continuum, of which Newton's method would find the wrong one. */
function rungAt(spec: Spec, { support }: Problem<'closure'>, stepTolerance: number): Rung<Spec> {
  const settings = settingsOf(spec, support, stepTolerance);
  return {
    method: { ...spec, stepTolerance },
    setup:
      support instanceof Rods
        ? { settings, stepLimit: STEP_LIMIT.rods, steadySolve: support.diffuses ? 'nearby' : 'none' }
        : {
            settings,
            stepLimit: support.stepLimit ?? STEP_LIMIT.dumbbells,
            density: support.density ?? gaussianDensity(Number(settings['dim'])),
          },
    label: 'closure',
    stepErrorCap: extrapolationCap(stepTolerance),
  };
}

function refineSteps(spec: Spec, problem: Problem<'closure'>): Promise<Solution<Spec>> {
  const loosest = Math.min(
    problem.tolerance / 30,
    problem.experiment.watches ? WATCHING_STEP_TOLERANCE : 1e-5,
  );
  const next = tighteningSteps(loosest, (tolerance) => rungAt(spec, problem, tolerance));
  return climb({ given: spec, next, outgrowsDivergence: false, remedy: REMEDY }, problem);
}

async function solveClosed(spec: Spec, problem: Problem<'closure'>): Promise<Solution<Spec>> {
  const { support, experiment } = problem;
  // The natural closure is then exact, and steps would come near the end of a shear only as 1 / time.
  const isExact = support instanceof Rods && !support.diffuses && spec.closure === 'natural';
  if (isExact && experiment.watches && spec.stepTolerance === undefined)
    return solveInClosedForm(spec, { ...problem, support });
  const isDirect = problem.experiment.goal === 'steady' && !(problem.support instanceof Rods);
  if (isDirect && spec.stepTolerance !== undefined)
    throw unexpected('method.stepTolerance', 'none, since a steady solve takes no steps', spec.stepTolerance);
  if (!isDirect && spec.stepTolerance === undefined) return refineSteps(spec, problem);
  problem.meter.beginPass('closure', 1);
  const outcome = await attempt(
    problem,
    rungAt(spec, problem, spec.stepTolerance ?? DEFAULT_TOLERANCE).setup,
  );
  return isDirect ? directSolution(spec, outcome, problem.tolerance) : fixedSolution(spec, outcome, REMEDY);
}

export const closure = defineMethod({
  type: 'closure',
  schema,
  summary: 'A closed equation for the conformation or orientation tensor',
  defaultTolerance: DEFAULT_TOLERANCE,
  finestTolerance: 0,
  isSampled: false,
  changesModel: (spec) => spec.closure !== undefined,

  check(spec, support) {
    if (!(support instanceof Rods)) {
      if (spec.closure === undefined) return;
      throw unexpected('method.closure', 'none, since this model is closed already', spec.closure);
    }
    const { distribution } = support.setup;
    if (distribution)
      throw unexpected('distribution', 'none from a closure', distribution, 'Leave out method');
  },

  fieldLadder(given, { tolerance, support, stages }) {
    const spec = withClosure(given, support);
    const ladder = deterministicLadder(spec, spec.stepTolerance === undefined, (level) => {
      const wanted = Math.max(tolerance / 10 ** (level + 2), LEAST_STEP_TOLERANCE);
      return { ...spec, stepTolerance: spec.stepTolerance ?? Number(wanted.toPrecision(2)) };
    });
    return { ...ladder, warnings: closureWarnings(spec.closure, support, stages) };
  },

  async solve(given, problem) {
    const spec = withClosure(given, problem.support);
    const solution = await solveClosed(spec, problem);
    solution.warnings.push(
      ...closureWarnings(spec.closure, problem.support, problem.experiment.stages, solution.measurement),
    );
    return solution;
  },

  createEngine(given, request) {
    refuseUnusedTolerance(
      request,
      given.stepTolerance !== undefined && 'method.stepTolerance fixes the resolution',
    );
    const wanted = Math.max((request.tolerance ?? DEFAULT_TOLERANCE) / 100, LEAST_STEP_TOLERANCE);
    const method = { ...withClosure(given, request.support), stepTolerance: given.stepTolerance ?? wanted };
    return new KernelEngine(
      method,
      REMEDY,
      settingsOf(method, request.support, method.stepTolerance),
      request,
    );
  },
});

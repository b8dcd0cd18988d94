// Closed equations for the moments. Time steps are their only approximation.
import type { z } from 'zod';

import { planar, stepTolerance, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { Breakdown } from '../native/kernel.js';
import { attempt, fixedSolution, noSolution, type Attempt } from './attempt.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from './kernel-engine.js';
import { relativeDifference } from './measurement.js';
import { defineMethod, type Problem, type Solution } from './method.js';
import { better, boundedSolution, directSolution, extrapolationCap, fallenShort } from './refinement.js';

const schema = variant('closure', { stepTolerance: stepTolerance.optional(), planar: planar.optional() });
type Spec = z.output<typeof schema>;

const DEFAULT_TOLERANCE = 1e-6;
const FINEST_STEP_TOLERANCE = 1e-14;
const STEP_LIMIT = 2e7;
const REMEDY = 'Shorten the time or lower the rate';

function run(problem: Problem<'closure'>, tolerance: number, share: number): Promise<Attempt | Breakdown> {
  problem.meter.beginPass('closure', share);
  const settings = { ...problem.support.settings, stepTolerance: tolerance };
  return attempt(problem, { settings, stepLimit: STEP_LIMIT });
}

async function solveSteady(spec: Spec, problem: Problem<'closure'>): Promise<Solution<Spec>> {
  if (spec.stepTolerance !== undefined) {
    throw unexpected('method.stepTolerance', 'none, since a steady solve takes no steps', spec.stepTolerance);
  }
  return directSolution(spec, await run(problem, DEFAULT_TOLERANCE, 1), problem.tolerance);
}

async function refineSteps(spec: Spec, problem: Problem<'closure'>): Promise<Solution<Spec>> {
  let best: Solution<Spec> | undefined;
  let previous: Attempt | undefined;
  const loosest = Math.max(Math.min(problem.tolerance / 30, 1e-5), 30 * FINEST_STEP_TOLERANCE);
  for (let tolerance = loosest; tolerance >= 0.99 * FINEST_STEP_TOLERANCE; tolerance /= 30) {
    const method = { ...spec, stepTolerance: Number(tolerance.toPrecision(2)) };
    const outcome = await run(problem, method.stepTolerance, 0.5);
    if (outcome instanceof Breakdown) {
      return best ? fallenShort(best, outcome.message) : noSolution(spec, `${outcome.message}. ${REMEDY}`);
    }
    if (previous) {
      // The difference is the error of the coarser run. Twice that bounds the finer if it gained a third.
      const error = 2 * relativeDifference(outcome.measurement, previous.measurement);
      best = better(
        best,
        boundedSolution(method, outcome, error, problem.tolerance, extrapolationCap(tolerance)),
      );
      if (best.converged) return best;
    }
    previous = outcome;
  }
  return fallenShort(best ?? noSolution(spec, ''), 'rounding allows no less');
}

export const closure = defineMethod({
  type: 'closure',
  schema,
  summary: 'The closed equation for the conformation tensor',
  defaultTolerance: DEFAULT_TOLERANCE,
  finestTolerance: 0,
  isSampled: false,

  fieldLadder: (spec, { tolerance }) =>
    deterministicLadder(spec, spec.stepTolerance === undefined, (level) => {
      const wanted = Math.max(tolerance / 10 ** (level + 2), FINEST_STEP_TOLERANCE);
      return { ...spec, stepTolerance: spec.stepTolerance ?? Number(wanted.toPrecision(2)) };
    }),

  async solve(spec, problem) {
    if (problem.experiment.goal === 'steady') return solveSteady(spec, problem);
    if (spec.stepTolerance === undefined) return refineSteps(spec, problem);
    return fixedSolution(spec, await run(problem, spec.stepTolerance, 1), REMEDY);
  },

  createEngine(spec, request) {
    refuseUnusedTolerance(
      request,
      spec.stepTolerance !== undefined && 'method.stepTolerance fixes the resolution',
    );
    const wanted = Math.max((request.tolerance ?? DEFAULT_TOLERANCE) / 100, FINEST_STEP_TOLERANCE);
    const method = { ...spec, stepTolerance: spec.stepTolerance ?? wanted };
    return new KernelEngine(
      method,
      REMEDY,
      { ...request.support.settings, stepTolerance: method.stepTolerance },
      request,
    );
  },
});

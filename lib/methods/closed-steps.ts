// What methods share whose only numerical approximation is their adaptive time steps.
import { unexpected } from '../case/validate.js';
import type { MethodType } from '../models/model.js';
import { twoDigits } from '../numeric.js';
import { attempt, fixedSolution } from './attempt.js';
import { LEAST_STEP_TOLERANCE, climb, tighteningSteps, type Rung } from './climb.js';
import { deterministicLadder, refuseUnusedTolerance } from './kernel-engine.js';
import type { FieldLadder, Problem, Solution } from './method.js';
import { directSolution } from './refinement.js';
import { WATCHING_STEP_TOLERANCE } from './rheometer.js';

export const CLOSED = { tolerance: 1e-6, stepLimit: 2e7, remedy: 'Shorten the time or lower the rate' };

interface Stepped {
  type: string;
  stepTolerance?: number | undefined;
}

export function refuseSteadySteps({ stepTolerance }: Stepped): void {
  if (stepTolerance !== undefined)
    throw unexpected('method.stepTolerance', 'none, since a steady solve takes no steps', stepTolerance);
}

/** @param isDirect Whether a direct steady solve takes the place of steps. */
export async function solveByStepTolerance<Spec extends Stepped>(
  spec: Spec,
  problem: Omit<Problem<MethodType>, 'support'>,
  rungAt: (stepTolerance: number) => Rung<Spec>,
  isDirect: boolean,
): Promise<Solution<Spec>> {
  const { remedy } = CLOSED;
  if (isDirect) refuseSteadySteps(spec);
  if (!isDirect && spec.stepTolerance === undefined) {
    const loosest = Math.min(
      problem.tolerance / 30,
      problem.experiment.watches ? WATCHING_STEP_TOLERANCE : 1e-5,
    );
    return climb(
      { given: spec, next: tighteningSteps(loosest, rungAt), outgrowsDivergence: false, remedy },
      problem,
    );
  }
  const { label, setup } = rungAt(spec.stepTolerance ?? CLOSED.tolerance);
  problem.meter.beginPass(label, 1);
  const outcome = await attempt(problem, setup);
  return isDirect ? directSolution(spec, outcome, problem.tolerance) : fixedSolution(spec, outcome, remedy);
}

export function stepToleranceLadder<Spec extends Stepped>(spec: Spec, tolerance: number): FieldLadder<Spec> {
  return deterministicLadder(spec, spec.stepTolerance === undefined, (level) => {
    const wanted = Math.max(tolerance / 10 ** (level + 2), LEAST_STEP_TOLERANCE);
    return { ...spec, stepTolerance: spec.stepTolerance ?? twoDigits(wanted) };
  });
}

export function fieldStepTolerance(
  { stepTolerance }: Stepped,
  request: { tolerance: number | undefined },
): number {
  refuseUnusedTolerance(request, stepTolerance !== undefined && 'method.stepTolerance fixes the resolution');
  return stepTolerance ?? Math.max((request.tolerance ?? CLOSED.tolerance) / 100, LEAST_STEP_TOLERANCE);
}

// How many steps a channel needs, and what they cost.
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import type { Fluid } from '../resolved/parameters.js';
import type { ResolvedExperiment } from '../resolved/resolved-flow.js';
import { LONGEST_TO_MEAN_STEP } from './marches.js';

/** A step of relaxation, in the material's relaxation times. */
export const RELAXATION_STEP = 0.5;
/** The polymer's stress is explicit, and the steps that this needs grow as the solvent's share falls. */
export const LEAST_SOLVENT_FRACTION = 1e-3;
/** Nominal seconds: the most that one run may cost, and the flow's own share of a step. */
export const COST = { trial: 60, step: 1e-4 };

/**
 * The polymer's stress is explicit in the momentum equation. That is stable if the longest step is shorter
 * than the time in which the stress, rising at its instantaneous modulus, would overtake the solvent's.
 */
function stableSteps({ elasticTime, solventViscosity, polymerViscosity }: Fluid, end: number): number {
  const retardationTime = (elasticTime * solventViscosity) / polymerViscosity;
  return Math.ceil((LONGEST_TO_MEAN_STEP * end) / retardationTime);
}

export function checkRange(
  spec: { steps?: number | undefined },
  fluid: Fluid,
  time: number | 'steady',
  wallRate: number,
): void {
  if (fluid.Wi * wallRate > LIMITS.rate) {
    throw unexpected(
      'flow.Wi',
      `Wi × the shear rate at the wall of at most ${LIMITS.rate}`,
      fluid.Wi * wallRate,
    );
  }
  if (time !== 'steady' && spec.steps !== undefined && spec.steps < stableSteps(fluid, time)) {
    throw unexpected(
      'flow.steps',
      `at least ${stableSteps(fluid, time)}, or the run would be unstable`,
      spec.steps,
    );
  }
}

/** Nor should a step strain the material much, or it has to take many of its own. */
export function firstStepsOf(fluid: Fluid, time: number | 'steady', wallRate: number): number {
  return time === 'steady'
    ? 32
    : Math.ceil(Math.max(48, 1.25 * stableSteps(fluid, time), (time * wallRate) / 4));
}

/** What follows from a resolution that is a number of points and a number of steps. */
export function pointsAndSteps(
  mostPoints: number,
): Pick<ResolvedExperiment, 'flowKeys' | 'workloadOf' | 'pointsAt'> {
  return {
    flowKeys: ({ space: points, time: steps }) => ({ points, steps }),
    workloadOf: ({ space: points, time: steps }) => ({
      label: `${points} points and ${steps} steps`,
      points,
      steps,
      flowSeconds: steps * COST.step,
      flowUnknowns: 0,
      isPastLimit: points > mostPoints || steps > LIMITS.flowSteps,
    }),
    pointsAt: ({ space }) => space,
  };
}

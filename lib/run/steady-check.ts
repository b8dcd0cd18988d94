// What the model's default method can say of a steady flow, before another method or a resolved flow is run.
import { planExperiment } from '../flows/experiment.js';
import { shearGradient } from '../flows/simple-flows.js';
import type { Gradient } from '../gradient.js';
import type { Solution } from '../methods/method.js';
import { ProgressMeter } from '../methods/progress.js';
import type { Model } from '../models/model.js';
import type { MethodSpec, Pairing } from './pairing.js';
import type { Task } from './study.js';

const ROUGH_TOLERANCE = 1e-2;

/** Enough to place a flat maximum. */
const CURVE_TOLERANCE = 1e-4;

function solveSteadily(
  model: Model,
  kappa: Gradient,
  usual: Pairing,
  task: Task,
): Promise<Solution<MethodSpec>> {
  const flow = { stages: [{ kappa, omega: 0, duration: Infinity }], readings: [] };
  const { experiment } = planExperiment(model, flow, { time: 'steady' });
  return usual.definition.solve(usual.spec, { ...task, experiment, support: usual.support() });
}

export async function steadyShearStress(
  model: Model,
  rate: number,
  usual: Pairing,
  task: Task,
): Promise<number> {
  const quietly = {
    ...task,
    tolerance: CURVE_TOLERANCE,
    meter: new ProgressMeter(undefined),
    options: { ...task.options, onFraction: undefined },
  };
  const { converged, measurement } = await solveSteadily(model, shearGradient(rate), usual, quietly);
  return converged ? (measurement?.final['stress.xy']?.value ?? NaN) : NaN;
}

/**
 * Has the default method throw if the model reaches no stable steady state under this gradient. An average over time
 * or over paths can be steady where the rods are not, and cells cannot test a stability.
 * @returns A warning if it could not tell.
 */
export async function confirmSteadyState(
  model: Model,
  kappa: Gradient,
  usual: Pairing | undefined,
  task: Task,
): Promise<string[]> {
  const { rods } = model;
  if (!usual || !rods || !(rods.mayOrderInPlane || rods.orbitsIn(kappa))) return [];
  const { converged } = await solveSteadily(model, kappa, usual, { ...task, tolerance: ROUGH_TOLERANCE });
  return converged
    ? []
    : ['It could not be confirmed that the rods have a stable steady state in this flow.'];
}

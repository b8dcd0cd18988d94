// An average over time or over paths can be steady where the rods are not, and cells cannot test a stability.
import { planExperiment } from '../flows/experiment.js';
import type { Gradient } from '../gradient.js';
import type { Model } from '../models/model.js';
import type { Pairing } from './pairing.js';
import type { Task } from './study.js';

const ROUGH_TOLERANCE = 1e-2;

/**
 * Has the default method throw if the model reaches no stable steady state under this gradient.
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
  const flow = { stages: [{ kappa, omega: 0, duration: Infinity }], readings: [] };
  const { experiment } = planExperiment(model, flow, { time: 'steady' });
  const problem = { ...task, tolerance: ROUGH_TOLERANCE, experiment, support: usual.support() };
  const { converged } = await usual.definition.solve(usual.spec, problem);
  return converged
    ? []
    : ['It could not be confirmed that the rods have a stable steady state in this flow.'];
}

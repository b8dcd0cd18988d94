// Fibres that do not diffuse have a closed form, which is both their density and their natural closure.
import type { Rods } from '../models/rods.js';
import type { Settings } from '../native/addon.js';
import { at } from '../numeric.js';
import { attempt } from './attempt.js';
import type { Problem, Solution } from './method.js';
import { directSolution } from './refinement.js';

export function closedFormSettings(rods: Rods): Settings {
  return { ...rods.settings, kernel: 'jeffery' };
}

export async function solveInClosedForm<Spec>(
  spec: Spec,
  problem: Problem<'spectral', Rods>,
): Promise<Solution<Spec>> {
  const { support: rods, experiment, meter, tolerance } = problem;
  meter.beginPass('closed form', 1);
  const steadySolve = rods.orbitsIn(at(experiment.stages, 0).kappa) ? 'none' : 'direct';
  // Each stage is one step.
  const outcome = await attempt(problem, { settings: closedFormSettings(rods), stepLimit: 1e8, steadySolve });
  return { ...directSolution(spec, outcome, tolerance), unknowns: 0 };
}

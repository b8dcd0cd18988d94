// What the dumbbell models share.
import { numberIn } from '../case/fields.js';
import { COMPONENTS, stretchRate, type Gradient } from '../gradient.js';
import type { Settings } from '../native/addon.js';
import { at } from '../numeric.js';
import type { BrownianSupport, ClosureSupport, Model } from './model.js';

export const extensibility = numberIn(0.1, 1e8).describe(
  'Extensibility: the largest squared length, in kT/H',
);

/**
 * Coils relax at the rate 1 - 2 × (stretch rate). Past the transition they need ln b times the reciprocal to
 * unravel, and at it they wander, until their limit stops them after a time near sqrt(b).
 */
function slowestTime(b: number, kappa: Gradient): number {
  const growth = 2 * stretchRate(kappa) - 1;
  const whileLinear = growth > 0 ? Math.log(2 + b) / (2 * growth) : 1 / Math.abs(growth);
  return Math.max(1, Math.min(whileLinear, Math.sqrt(b) / 2));
}

/**
 * A dumbbell whose zero-shear viscosity is its variance at rest.
 * @param relaxationTime The mean time of the linear spectrum, Psi1 / (2 eta0).
 */
export function dumbbell(dim: number, b: number, variance: number, relaxationTime: number): Model {
  return {
    dim,
    slowestTime: (kappa) => slowestTime(b, kappa),
    microstructure: { name: 'conformation', atRest: variance },
    properties: {
      zeroShearViscosity: variance,
      zeroShearPsi1: 2 * variance * relaxationTime,
      relaxationTime,
    },
  };
}

/** Giesekus: in a steady state, stress = kappa C + C kappa^T. */
function useGiesekusStress(kappa: Gradient, observation: Float64Array): void {
  const conformation = (i: number, j: number): number =>
    at(observation, COMPONENTS.length + (i === j ? i : i + j + 2));
  COMPONENTS.forEach(({ row, column }, component) => {
    let stress = 0;
    for (let k = 0; k < 3; k++) {
      stress +=
        at(kappa, 3 * row + k) * conformation(k, column) + at(kappa, 3 * column + k) * conformation(k, row);
    }
    observation[component] = stress;
  });
}

export function brownianDumbbells(settings: Settings): BrownianSupport {
  return { settings: { kernel: 'brownian-dumbbells', ...settings }, improveSteadyStress: useGiesekusStress };
}

export function peterlinClosure(dim: number, b: number): ClosureSupport {
  return { settings: { kernel: 'peterlin', dim, b } };
}

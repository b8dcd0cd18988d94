import { expect } from 'vitest';

import { simulate } from '../lib/index.js';
import { expectWithin, fene } from './support.js';

/** The fluid of Lozinski, Owens and Fang (2004). */
export const confined = (confinement, more) => ({
  model: fene(9, 2),
  flow: { type: 'confined-poiseuille', confinement, force: 2, solventViscosity: 0.2, ...more },
});

const KEYS = ['velocity.x@0', 'flowRate', 'density@0', 'density@1', 'springStress.xx'];
/** From an independent Galerkin code, and good to 2e-4. */
export const STEADY_TABLE = new Map([
  [0, [1.2986, 1.7747, 1, 1]],
  [0.1, [1.5436, 2.2682, 1.028, 0.5145, 2.1662]],
  [0.2, [1.7844, 2.7235, 1.0578, 0.5305, 2.1367]],
  [1, [3.7879, 5.447, 1.145, 0.735, 1.9398]],
]);

export async function expectSteadyRow(confinement) {
  const { final, error, converged } = await simulate({
    ...confined(confinement),
    time: 'steady',
    probes: [0, 1],
  });
  expect(converged).toBe(true);
  STEADY_TABLE.get(confinement).forEach((value, i) => {
    expectWithin(final[KEYS[i]], value, 1e-3 * value, KEYS[i]);
    expectWithin(final[KEYS[i]], value, error[KEYS[i]] + 2e-4 * value, KEYS[i]);
  });
}

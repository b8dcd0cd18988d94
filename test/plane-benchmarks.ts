// Published values of plane flows, and the checks that the quick and the slow tests share.
import { expect } from 'vitest';

import { simulate } from '../lib/index.js';
import { expectWithin } from './support.js';

export const newtonian = { type: 'newtonian' };
export const hookean = { type: 'hookean' };

export const steady = (model, flow, more = {}) => simulate({ model, flow, time: 'steady', ...more });
const oldroydB = (type, Wi, more) => steady(Wi === 0 ? newtonian : hookean, { type, Wi }, more);

/** By Wi: Hulsen, Fattal and Kupferman (2005). Claus and Phillips (2013) differ from them by up to 0.01. */
export const CYLINDER_DRAG = new Map([
  [0, 132.36],
  [0.1, 130.363],
  [0.2, 126.626],
  [0.3, 123.193],
  [0.4, 120.596],
  [0.5, 118.836],
  [0.6, 117.775],
  [0.7, 117.315],
]);

export async function expectCylinderDrag(Wi) {
  const result = await oldroydB('cylinder', Wi);
  const published = CYLINDER_DRAG.get(Wi);
  expect(result.converged).toBe(true);
  expectWithin(result.final.drag, published, 1e-3 * published, 'drag');
  expectWithin(result.final.drag, published, result.error.drag + 0.01, 'drag, by its error');
  return result;
}

/** By Wi, the vortex length and the highest speed on the axis: Alves, Oliveira and Pinho (2003). */
export const CONTRACTION = new Map([
  [0, [1.5, 1.501]],
  [0.5, [1.452, 1.511]],
  [1, [1.373, 1.525]],
  [1.5, [1.279, 1.537]],
  [2, [1.181, 1.546]],
]);

export async function expectContraction(Wi) {
  const result = await oldroydB('contraction', Wi, { lines: { axis: { from: [0, 0], to: [4, 0] } } });
  const [length, peak] = CONTRACTION.get(Wi);
  expect(result.converged).toBe(true);
  expectWithin(result.final.vortexLength, length, (Wi === 0 ? 0.01 : 0.03) * length, 'vortexLength');
  expectWithin(Math.max(...result.lines.axis['velocity.x']), peak, 0.01 * peak, 'peak speed');
  return result;
}

/** u on x = 0.5, from Table I of Ghia, Ghia and Shin (1982), which is good to about 0.01. */
const GHIA_Y = [0.9531, 0.8516, 0.7344, 0.6172, 0.5, 0.4531, 0.2813, 0.1719, 0.1016, 0.0547];
export const GHIA = new Map([
  [100, [0.68717, 0.23151, 0.00332, -0.13641, -0.20581, -0.2109, -0.15662, -0.1015, -0.06434, -0.03717]],
  [400, [0.55892, 0.29093, 0.16256, 0.02135, -0.11477, -0.17119, -0.32726, -0.24299, -0.14612, -0.08186]],
  [1000, [0.46604, 0.33304, 0.18719, 0.05702, -0.0608, -0.10648, -0.27805, -0.38289, -0.2973, -0.18109]],
]);

/** Resolves to the result, and its largest difference from the table. */
export async function expectGhia(Re) {
  const result = await steady(newtonian, { type: 'cavity', Re }, { probes: GHIA_Y.map((y) => [0.5, y]) });
  const misses = GHIA.get(Re).map((u, i) => Math.abs(result.probes['velocity.x'][i] - u));
  expect(result.converged).toBe(true);
  expect(Math.max(...misses)).toBeLessThanOrEqual(0.01);
  return { result, miss: Math.max(...misses) };
}

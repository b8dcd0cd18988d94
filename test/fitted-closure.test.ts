// The closure of Prulière, Ammar and Chinesta, whose weights are fitted to the whole distribution.
import { expect, it } from 'vitest';

import { createField, simulate } from '../lib/index.js';
import { expectWithin, shear, tensor } from './support.js';

const closure = (name, more) => ({ type: 'closure', closure: name, ...more });
const PLANAR = { type: 'planar', rate: 1 };

/** Frobenius's norm of the error in the steady orientation. */
async function errorOf(input, method) {
  const [own, exact] = await Promise.all(
    [{ ...input, method }, input].map(async (one) =>
      tensor((await simulate({ ...one, time: 'steady' })).final, 'orientation'),
    ),
  );
  return Math.hypot(...own.flat().map((value, i) => value - exact.flat()[i]));
}

// The natural closure's errors are from an independent Fourier solution.
it.each([
  [shear(1), 1, 3.113e-4],
  [shear(1), 0.1, 0.01445],
  [shear(1), 0.01, 0.00698],
  [PLANAR, 1, 2.49e-3],
  [PLANAR, 0.1, 0.05851],
  [PLANAR, 0.01, 0.00856],
])(
  'in %j with diffusivity %d, it beats the natural closure where diffusion matters',
  async (flow, diffusivity, ofNatural) => {
    const input = { model: { type: 'fibre', dim: 2, shape: 0.8, diffusivity }, flow };
    expectWithin(await errorOf(input, closure('natural')), ofNatural, 0.01 * ofNatural);
    if (diffusivity >= 0.1) expect(await errorOf(input, closure('fitted'))).toBeLessThan(ofNatural);
  },
);

it('on the sphere it beats the natural closure too', async () => {
  const input = { model: { type: 'fibre', shape: 0.8, diffusivity: 0.1 }, flow: shear(1) };
  expect(await errorOf(input, closure('fitted'))).toBeLessThan(await errorOf(input, closure('natural')));
});

it('is the natural closure for fibres on the circle that do not diffuse', async () => {
  const result = await simulate({
    model: { type: 'fibre', dim: 2, shape: 0.8 },
    flow: shear(1),
    time: 3,
    method: closure('fitted'),
  });
  expectWithin(result.case.method.weights[0], 1, 1e-6);
  expect((await simulate(result.case)).final).toEqual(result.final);
});

// Every normalised closure is exact for isotropic fibres, whose A4 : E is 2 E / 15.
it('has the viscosity of isotropy for any weights', async () => {
  const method = closure('fitted', { weights: [0.3, -0.7, 1.1] });
  const { series } = await simulate({
    model: { type: 'fibre', interaction: 0.1 },
    flow: shear(1),
    time: 0.5,
    method,
  });
  expectWithin(series['stress.xy'][0], 2 / 15, 1e-12);
});

it('needs its weights in a field, and as many as the dimension has', () => {
  const fieldOf = (method) => () => createField({ model: { type: 'fibre', dim: 2 }, method, points: 1 });
  expect(fieldOf(closure('fitted'))).toThrow(/^method.weights/);
  expect(fieldOf(closure('fitted', { weights: [1, 2, 3] }))).toThrow(/a list of 1/);
  expect(fieldOf(closure('hybrid', { weights: [1] }))).toThrow(/^method.weights/);
});

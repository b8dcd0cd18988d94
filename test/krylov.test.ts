// Constant flows through a Krylov space, and steady states in a tapered basis.
import fc from 'fast-check';
import { expect, it } from 'vitest';

import { InputError, createField, simulate } from '../lib/index.js';
import {
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  gradient,
  largest,
  logUniform,
  scaled,
  shear,
  steps,
  unitGradient,
} from './support.js';

// At the finer step tolerance the whole system takes L-stable steps, which share nothing with the space.
it('the space gives what the steps of the whole system give, at every output and after a change of flow', () =>
  forAll(
    fc.record({
      b: logUniform(4, 100),
      unit: unitGradient(2),
      rate: logUniform(0.01, 1.5),
      duration: logUniform(0.02, 20),
    }),
    30,
    async ({ b, unit, rate, duration }) => {
      const flow = steps([gradient(scaled(unit, rate)), duration], [shear(-rate), duration / 2]);
      const seriesAt = async (stepTolerance) => {
        const samples = [0, 1e-3, 0.1, 0.5, 1, 1.01, 1.5].map((share) => share * duration);
        const method = { type: 'spectral', degree: 70, stepTolerance };
        return (await simulate({ model: fene(b, 2), flow, samples, method })).series;
      };
      const [projected, stepped] = [await seriesAt(1e-8), await seriesAt(1e-12)];
      const keys = ['stress.xx', 'stress.yy', 'stress.xy'];
      const peak = largest(keys.map((key) => [...stepped[key]]));
      for (const key of keys)
        stepped[key].forEach((value, i) => expectWithin(projected[key][i], value, 3e-8 * peak, key));
    },
  ));

it.each([
  ['uniaxial', 50, 100],
  ['planar', 50, 20],
])('a start-up of %s extension with b = %d at rate %d ends in the exact density', async (type, b, rate) => {
  const input = { model: fene(b), flow: { type, rate }, method: { type: 'spectral' } };
  const result = await simulate({ ...input, time: 3 });
  expect(result.converged).toBe(true);
  expectAgreement(result, await simulate({ ...input, time: 'steady' }));
});

const STEADY = { model: fene(50), flow: shear(10), time: 'steady' };
const spectral = (options) => ({ type: 'spectral', degree: 36, maxOrder: 14, ...options });

it('a taper changes a steady state, but less than cutting every degree to its top order does', async () => {
  const valueBy = async (options) =>
    (await simulate({ ...STEADY, method: spectral(options) })).final['conformation.xx'];
  const whole = await valueBy({ maxOrder: undefined });
  const [tapered, cut] = [await valueBy({ topOrder: 6 }), await valueBy({ maxOrder: 6 })];
  expect(tapered).not.toBe(await valueBy({}));
  expectWithin(tapered, whole, Math.abs(cut - whole) / 30);
});

it('a tapered steady state has the density of a whole one', async () => {
  const densityBy = async (options) =>
    (await simulate({ ...STEADY, flow: shear(2), method: spectral(options), distribution: 16 })).distribution
      .density;
  const whole = await densityBy({});
  (await densityBy({ topOrder: 8 })).forEach((value, i) =>
    expectWithin(value, whole[i], 1e-4 * Math.max(...whole)),
  );
});

it.each([
  [{ method: spectral({ topOrder: 14 }) }, /below method.maxOrder/],
  [{ method: spectral({ topOrder: 6, maxOrder: undefined }) }, /below method.maxOrder/],
  [{ method: spectral({ topOrder: 6 }), time: 1 }, /steady state/],
  [{ method: { type: 'spectral', topOrder: 6 } }, /without method.degree/],
  [{ model: { type: 'doi' }, method: { type: 'spectral', degree: 20, topOrder: 6 } }, /for this model/],
])('topOrder is refused in %j', async (change, pattern) => {
  const error = await failureOf(simulate({ ...STEADY, ...change }));
  expect([error instanceof InputError, error.field, error.message]).toEqual([
    true,
    'method.topOrder',
    expect.stringMatching(pattern),
  ]);
});

it('and in a field', () => {
  const method = { type: 'spectral', degree: 12, topOrder: 4 };
  expect(() => createField({ model: fene(10), method, points: 1 })).toThrow(/method.topOrder/);
});

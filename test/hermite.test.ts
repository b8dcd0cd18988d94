// The experiments are those of Mizerová and She (2018). With their xi = chi = 1, our time is twice theirs.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { InputError, createField, simulate } from '../lib/index.js';
import { sum } from '../lib/numeric.js';
import {
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  gradient,
  padded,
  rootMeanSquare,
  scaled,
  shear,
  uniform,
  unitGradient,
} from './support.js';
import { hermiteErrors } from './density-errors.js';
import { poiseuilleErrors, solveOnSquare } from './square-flows.js';

const hookean = (dim) => ({ type: 'hookean', dim });
const hermite = (options) => ({ type: 'hermite', ...options });

// The first two figures are an independent code's for the steady state. The last two are printed.
it.each([
  [5, 3.47e-2, 1.85e-2, 3.4e-2, 1.9e-2],
  [8, 1.3e-2, 6.8e-3, 2.1e-2, 7.6e-3],
  [10, 8.14e-3, 4.22e-3, 1.3e-2, 4.8e-3],
  [16, 2.08e-3, 1.06e-3, 3.3e-3, 1.2e-3],
  [20, 8.53e-4, 4.32e-4, 1.3e-3, 5e-4],
  [30, 9.65e-5, 4.83e-5, 1.5e-4, 5.7e-5],
  [40, 1.13e-5, 5.62e-6, 1.8e-5, 8e-6],
])(
  'Table 1: the errors of the density in steady extension at degree %d',
  async (degree, inL2, atWorst, ...printed) => {
    const errors = await hermiteErrors(degree);
    [inL2, atWorst].forEach((expected, i) => {
      expectWithin(errors[i], expected, 0.02 * expected);
      expect(errors[i]).toBeLessThan(1.05 * printed[i]);
    });
  },
);

it('Table 2: periodic Poiseuille flow on their coarsest mesh is within the printed errors', async () => {
  const printed = [2.15e-3, 1.11e-2, 3.17e-2, 6.41e-2, 2.82e-2];
  (await poiseuilleErrors(16, 8)).forEach((error, i) => expect(error).toBeLessThan(printed[i]));
});

it('Experiment 1 tends to the steady conformation of unit shear', async () => {
  const { final } = await simulate({
    model: hookean(2),
    flow: shear(0.5),
    time: 40,
    method: hermite({ degree: 21, alpha: 0.5 }),
  });
  for (const [name, value] of Object.entries({ xx: 1.5, xy: 0.5, yy: 1 }))
    expectWithin(final[`conformation.${name}`], value, 1e-7);
});

describe.each([1, 2, 3])('in %d dimensions', (dim) => {
  it('the mass is 1 and the stress exact, at any degree and weight', () =>
    forAll(
      fc.tuple(fc.integer({ min: 2, max: 12 }), uniform(0.4, 0.6), unitGradient(dim), uniform(0.1, 2)),
      8,
      async ([degree, alpha, unit, time]) => {
        const input = { model: hookean(dim), flow: gradient(scaled(unit, 0.15)), time };
        const distribution = { cells: 80, reach: 20 };
        const result = await simulate({ ...input, method: hermite({ degree, alpha }), distribution });
        expectWithin(sum(result.distribution.density) * 0.5 ** Math.min(dim, 2), 1, 1e-12);
        const exact = await simulate({ ...input, tolerance: 1e-9 });
        for (const key of Object.keys(exact.error))
          expectWithin(result.final[key], exact.final[key], 1e-7, key);
      },
    ));

  it('the density is the Gaussian of the closure, within its error', async () => {
    const kappa = [[0.2, 0.5, -0.1], [0.1, -0.2, 0.2], [0.1, 0, 0]].slice(0, dim).map((row) => row.slice(0, dim)); // prettier-ignore
    const input = { model: hookean(dim), flow: gradient(kappa), time: 1, distribution: 20, tolerance: 1e-5 };
    const [own, exact] = [await simulate({ ...input, method: hermite() }), await simulate(input)];
    expectAgreement(own, exact);
    const bound = own.distribution.error + exact.distribution.error;
    exact.distribution.density.forEach((value, i) => expectWithin(own.distribution.density[i], value, bound));
  });
});

describe('backward Euler steps', () => {
  // In their Table 2's flow, these steps alone give C_xy the errors 1.9e-2, 9.7e-3 and 4.9e-3.
  it.each([16, 32, 64])('%d of them give the exact discrete conformation in shear', async (steps) => {
    const method = hermite({ degree: 8, alpha: 0.5, dt: 2 / steps });
    const { final, converged } = await simulate({ model: hookean(2), flow: shear(0.5), time: 2, method });
    expectWithin(final['conformation.xy'], 0.5 * (1 - (1 + 2 / steps) ** -steps), 1e-13);
    expect(converged).toBe(null);
  });

  it.each([1, 2, 3])('are of first order for the density of stiffening springs, with dim %d', async (dim) => {
    const kappa = [[0.2, 0.5, 0.1], [-0.3, dim === 2 ? -0.2 : -0.1, 0.2], [0.1, -0.2, -0.1]]; // prettier-ignore
    const densityBy = async (options) =>
      (
        await simulate({
          model: { type: 'peterlin', springExponent: 2, noiseExponent: 1, dim },
          flow: gradient(kappa.slice(0, dim).map((row) => row.slice(0, dim))),
          time: 1,
          method: hermite({ degree: 12, alpha: 0.6, ...options }),
          distribution: { cells: 12, reach: 4 },
        })
      ).distribution.density;
    const exact = await densityBy({ stepTolerance: 1e-10 });
    const errorAt = async (dt) =>
      rootMeanSquare((await densityBy({ dt })).map((value, i) => value - exact[i]));
    expectWithin(Math.log2((await errorAt(0.01)) / (await errorAt(0.005))), 1, 0.03);
  });

  it('give each point of a field its own history', async () => {
    const rates = [0, 0.4, -0.9];
    const field = createField({ model: hookean(3), method: hermite({ degree: 4, dt: 0.1 }), points: 3 });
    await field.advance(Float64Array.from(rates.flatMap((rate) => padded([[0, rate]]).flat())), 1);
    rates.forEach((rate, point) => expectWithin(field.stress[6 * point + 3], rate * (1 - 1.1 ** -10), 1e-13));
    field.dispose();
  });
});

describe('a density that rounding spoils', () => {
  const input = { model: hookean(2), flow: shear(2), time: 2, distribution: 24 };

  it('is flagged at a fixed degree', async () => {
    const { warnings } = await simulate({ ...input, method: hermite({ degree: 64 }) });
    expect(warnings.join()).toMatch(/off the exact Gaussian/);
  });

  it('ends the search', async () => {
    expect((await failureOf(simulate({ ...input, method: hermite() }))).message).toMatch(
      /rounding spoils this density/,
    );
  });
});

describe("Peterlin's springs", () => {
  const model = { type: 'peterlin', springExponent: 2, noiseExponent: 1, stressExponent: 1, dim: 2 };

  it('balance their moment equation in steady shear, which they march to', async () => {
    const steady = await simulate({ model, flow: shear(3), time: 'steady' });
    const [xx, yy, xy] = ['xx', 'yy', 'xy'].map((name) => steady.final[`conformation.${name}`]);
    const mean = (xx + yy) / 2;
    expectWithin(mean ** 2 * yy, mean, 1e-9);
    expectWithin(mean ** 2 * xy, 3 * yy, 1e-9);
    expectWithin(mean ** 2 * xx, 6 * xy + mean, 1e-9);
    expectWithin(steady.final['stress.xx'], mean * xx - 1, 1e-9);
    expectAgreement(await simulate({ model, flow: shear(3), time: 30 }), steady);
  });

  // With one dimension and the rate 2, C^(1 + exponent) = 4 C + 1.
  it.each([0.05, 0.03])(
    'reach their exact stretch with the exponent %d, which is vast',
    async (springExponent) => {
      const input = {
        model: { type: 'peterlin', springExponent, dim: 1 },
        flow: { type: 'uniaxial', rate: 2 },
        time: 'steady',
      };
      const { final, error } = await simulate(input);
      const exact = 4 ** (1 / springExponent) + 1 / (4 * springExponent);
      expectWithin(final['conformation.xx'], exact, error['conformation.xx'] + 2e-14 * exact);
    },
  );

  it('have the viscosity that they state', async () => {
    const { final, properties } = await simulate({ model, flow: shear(1e-6), time: 'steady' });
    expectWithin(final.viscosity, properties.zeroShearViscosity, 1e-9);
    expectWithin(final.psi1, properties.zeroShearPsi1, 1e-6);
  });

  it('in a field each have their own history', async () => {
    const rates = [0, 2, -7];
    const field = createField({ model, method: hermite({ degree: 6 }), points: rates.length });
    await field.advance(Float64Array.from(rates.flatMap((rate) => padded([[0, rate]]).flat())), 0.7);
    for (const [point, rate] of rates.entries()) {
      const { final } = await simulate({ model, flow: shear(rate), time: 0.7 });
      expectWithin(field.stress[6 * point + 3], final['stress.xy'], 1e-5);
    }
    field.dispose();
  });
});

describe('the diffusion of the centres of mass', () => {
  // Under the held flow u = sin(2 pi y) / 2 pi, steady Hookean springs have C_xy = Wi cos(2 pi y) / (1 + 4 pi² D Wi),
  // which has no slope at the walls.
  const [Wi, polymerDiffusivity, wave] = [0.5, 0.03, 2 * Math.PI];
  const errorAt = async (cells, steps, time) => {
    const { places, fields } = await solveOnSquare({
      fluid: { Re: 0, Wi, solventFraction: 1, modulus: 0, polymerDiffusivity },
      forceAt: ([, y]) => [wave * Math.sin(wave * y), 0],
      ...{ cells, steps, time, degree: 2 },
    });
    const rate = 1 / Wi + polymerDiffusivity * wave ** 2;
    const exactAt = (y) => (Math.cos(wave * y) * -Math.expm1(-rate * time)) / rate;
    return rootMeanSquare(places.map(([, y], node) => fields['conformation.xy'][node] - exactAt(y)));
  };

  it('damps a wave of stress at the exact rate, to second order', async () => {
    const [coarse, fine] = [await errorAt(8, 8, 1), await errorAt(16, 16, 1)];
    expect(fine).toBeLessThan(2e-3);
    expect(Math.log2(coarse / fine)).toBeGreaterThan(1.8);
  });

  // Then 2 C_xy - D C_xy'' = 1 - 2y, with no slope at the walls.
  it('rounds off the stress at the walls in Experiment 2', async () => {
    const { places, fields } = await solveOnSquare({
      fluid: { Re: 0, Wi, solventFraction: 1, modulus: 0, polymerDiffusivity: 0.01 },
      forceAt: () => [2, 0],
      ...{ cells: 24, steps: 200, time: 10, degree: 2 },
    });
    const decay = Math.sqrt(2 / 0.01);
    const exactAt = (y) => 0.5 - y + Math.sinh(decay * (y - 0.5)) / (decay * Math.cosh(decay / 2));
    places.forEach(([, y], node) => expectWithin(fields['conformation.xy'][node], exactAt(y), 5e-3));
  });

  it('acts alike on every method that carries a density', async () => {
    const cavity = { type: 'cavity', Wi: 0.3, refine: -1.5, dt: 0.02 };
    const stressBy = async (model, method, polymerDiffusivity) =>
      (
        await simulate({
          model,
          method,
          flow: { ...cavity, polymerDiffusivity },
          time: 0.3,
          samples: 2,
          probes: [[0.5, 0.95]],
        })
      ).probes['stress.xy'][0];
    const spectral = { type: 'spectral', degree: 12 };
    const diffused = await stressBy(fene(12, 2), spectral, 0.1);
    const effect = Math.abs((await stressBy(fene(12, 2), spectral, 0)) - diffused);
    expectWithin(
      await stressBy(fene(12, 2), { type: 'finite-volume', cells: 20 }, 0.1),
      diffused,
      effect / 10,
    );
  });
});

it.each([
  [{ method: hermite({ alpha: 0.5 }) }, 'method.alpha'],
  [{ method: hermite({ alpha: 0.9 }), distribution: true }, 'method.alpha'],
  [{ model: { type: 'peterlin', noiseExponent: 1 } }, 'model.noiseExponent'],
  [{ model: fene(10) }, 'method.type'],
  [{ method: hermite({ dt: 0.1 }) }, 'method.dt'],
  [{ method: hermite({ degree: 4, dt: 0.1 }), time: 'steady' }, 'method.dt'],
  [{ method: hermite({ degree: 4, dt: 0.1, stepTolerance: 1e-3 }) }, 'method.stepTolerance'],
  [
    { flow: { type: 'cavity', Wi: 1, polymerDiffusivity: 1 }, method: { type: 'brownian' } },
    'flow.polymerDiffusivity',
  ],
])('%j is refused at %s', async (change, field) => {
  const error = await failureOf(
    simulate({ model: hookean(2), flow: shear(1), time: 2, method: hermite(), ...change }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

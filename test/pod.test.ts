// The a priori adaptive method.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { InputError, createField, simulate } from '../lib/index.js';
import { expectMatch, expectReference } from './reduction-support.js';
import {
  casesIn,
  expectWithin,
  failureOf,
  fene,
  gradient,
  logUniform,
  shear,
  steps,
  uniform,
} from './support.js';

const pod = (options) => ({ type: 'pod', ...options });
const fibre = (shape, diffusivity, dim = 2) => ({ type: 'fibre', shape, diffusivity, dim });
const diffusing = casesIn('fibres').filter(({ id }) => id.startsWith('fibre'));

it.each([...casesIn('fene-1d'), ...diffusing])('meets $id within its error', async (reference) => {
  expectReference(await simulate({ ...reference.case, method: pod(), tolerance: 1e-3 }), reference);
});

describe('the cases of Ammar, Ryckelynck, Chinesta and Keunings', () => {
  // The stresses are from an independent spectral solution, and the last two are the exact steady ones.
  const CASES = [
    [fene(10, 1), gradient([[5]]), 2, 87.830252, [316]],
    [fene(50, 1), gradient([[10]]), 1, 947.55285, [707]],
    [fene(10, 2), { type: 'planar', rate: 5 }, 4, 87.354155, [158, 63]],
    [fene(10, 3), { type: 'uniaxial', rate: 5 }, 4, 86.511696],
  ];

  it.each(CASES)('%j in %j needs at most 15 modes for 1e-3', async (model, flow, time, stress) => {
    const { final, reduction, series } = await simulate({
      model,
      flow,
      time,
      method: pod(),
      tolerance: 1e-3,
    });
    expectWithin(final['stress.xx'], stress, 1e-3 * stress);
    expect(reduction.modes).toBeLessThanOrEqual(15);
    const whole = await simulate({ model, flow, time });
    series['stress.xx'].forEach((value, i) =>
      expectWithin(value, whole.series['stress.xx'][i], 1e-3 * stress),
    );
  });

  it.each(CASES.slice(0, 3))('%j in %j on their elements', async (model, flow, time, stress, cells) => {
    const by = (threshold) => simulate({ model, flow, time, method: pod({ cells, threshold }) });
    const [reduced, whole] = [await by(1e-4), await by(1e-8)];
    expect(reduced.reduction.modes).toBeLessThanOrEqual(15);
    reduced.series['stress.xx'].forEach((value, i) =>
      expectWithin(value, whole.series['stress.xx'][i], 1e-3 * stress),
    );
    expectWithin(whole.final['stress.xx'], stress, 0.03 * stress);
  });

  it('has a basis that stops growing once the springs are stretched', async () => {
    const [model, flow, time] = CASES[1];
    const { history } = (await simulate({ model, flow, time, method: pod() })).reduction;
    expect(history.time.at(-1)).toBe(1);
    expect(history.modes[0]).toBeLessThan(history.modes.at(-1));
    const late = history.modes.filter((_, i) => history.time[i] > 0.4);
    expect(Math.max(...late) - Math.min(...late)).toBeLessThanOrEqual(2);
  });
});

it.each([
  [fene(10, 1), gradient([[1]]), 160],
  [fene(10, 2), shear(2), 12],
  [fibre(0.9, 0.1), shear(1), 18],
])('the elements of %j are of second order', async (model, flow, cells) => {
  const input = { model, flow, time: 1 };
  const exact = (await simulate(input)).final['stress.xx'];
  const errorAt = async (count) =>
    (await simulate({ ...input, method: pod({ cells: count, threshold: 1e-7 }) })).final['stress.xx'] - exact;
  expectWithin(Math.log2((await errorAt(cells)) / (await errorAt(2 * cells))), 2, 0.3);
});

// Ryckelynck, Chinesta, Cueto and Ammar, with the values of a converged Fourier solution.
it.each([
  [0.9, [1, 1], 0.690742, 0.10997],
  [0.9, [1, -1, 1, -1], 0.702205, -0.116096],
  [0.5, [1, 1], 0.609219, 0.048841],
  [0.5, [1, -1, 1, -1], 0.618425, -0.049188],
])('fibres of shape %d under the rates %j', async (shape, rates, xx, xy) => {
  const input = { model: fibre(shape, 0.1), flow: steps(...rates.map((rate) => [shear(rate), 5])) };
  for (const [method, bound] of [
    [pod(), 1e-4],
    [pod({ cells: 36, threshold: 1e-4 }), 2e-3],
  ]) {
    // prettier-ignore
    const { final, reduction } = await simulate({ ...input, method });
    expectWithin(final['orientation.xx'], xx, bound);
    expectWithin(final['orientation.xy'], xy, bound);
    expect(reduction.modes).toBeLessThanOrEqual(15);
  }
});

it.each([
  { model: { type: 'doi' }, flow: { type: 'oscillatory', strain: 2, omega: 5 }, time: 'periodic' },
  { model: fene(20), flow: shear(4), time: 'steady' },
  {
    model: { type: 'fibre', interaction: 0.05 },
    flow: { type: 'oscillatory', strain: 2, omega: 1 },
    time: 9,
  },
  {
    model: { type: 'doi', viscous: 0.5 },
    flow: shear(10),
    time: 1,
    initial: { type: 'nematic', order: 0.7, director: [0, 1, 0] },
  },
  { model: fene(10), flow: shear(0), time: 1 },
  // So short that two thresholds lead to one basis.
  { model: { type: 'fibre', dim: 2, shape: 0.686, interaction: 0.131 }, flow: gradient([[0.357, 1.074], [1.349, -0.357]]), time: 0.14, tolerance: 1e-6 }, // prettier-ignore
])('agrees with the spectral method in %j', async (input) => {
  expectMatch(await simulate({ ...input, method: pod() }), await simulate({ ...input, tolerance: 1e-8 }));
});

it('keeps to its error in random flows', async () => {
  const entry = uniform(-1.5, 1.5);
  const property = fc.asyncProperty(
    logUniform(5, 60),
    entry,
    entry,
    entry,
    logUniform(0.05, 10),
    async (b, xx, xy, yx, time) => {
      const input = { model: fene(b, 2), flow: gradient([[xx, 2 * xy], [yx, -xx]]), time }; // prettier-ignore
      expectMatch(await simulate({ ...input, method: pod(), tolerance: 1e-3 }), await simulate(input));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 12 });
});

it('gives the density, and the same numbers from its own case', async () => {
  const input = { model: fene(10, 2), flow: shear(3), time: 1, distribution: 21 };
  const [own, exact] = [await simulate({ ...input, method: pod() }), await simulate(input)];
  const bound = own.distribution.error + exact.distribution.error;
  own.distribution.density.forEach((value, i) => expectWithin(value, exact.distribution.density[i], bound));
  expect((await simulate(own.case, { threads: 1 })).final).toEqual(own.final);
});

it.each([
  [{ model: { type: 'doi', U: 3 } }, 'model.U'],
  [{ model: { type: 'doi', tube: true } }, 'model.tube'],
  [{ model: { type: 'fibre' } }, 'model.interaction'],
  [{ method: pod({ threshold: 1e-3 }) }, 'method.threshold'],
  [{ method: pod({ modes: 3 }) }, 'method.modes'],
  [{ method: pod({ cells: [10, 10] }) }, 'method.cells'],
  [{ method: pod({ cells: 10, degree: 8 }) }, 'method.cells'],
  [{ method: pod({ cells: 1000 }) }, 'method'],
  [{ flow: { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5 } }, 'method.file'],
])('%j is refused at %s', async (change, field) => {
  const error = await failureOf(
    simulate({ model: fene(10), flow: shear(1), time: 1, method: pod(), ...change }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

it('is no field without a file', () => {
  expect(() => createField({ model: fene(10), method: pod(), points: 2 })).toThrow(/rheokin train/);
});

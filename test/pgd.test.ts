// Separated representations.
import { describe, expect, it } from 'vitest';

import { ConvergenceError, InputError, simulate } from '../lib/index.js';
import { expectMatch, expectReference, lineChain, problem } from './reduction-support.js';
import { casesIn, expectWithin, failureOf, fene, gradient, shear, steps } from './support.js';

const method = { type: 'pgd' };

it.each([...casesIn('fene-1d'), ...casesIn('chains-1d')])('meets $id within its error', async (reference) => {
  expectReference(await simulate({ ...reference.case, method, tolerance: 1e-2 }), reference);
});

// By quadrature of the exact density.
it.each([
  [1, 1.526177],
  [2, 18.740748],
  [3, 65.490621],
  [5, 220.016207],
  [7, 473.695308],
])('a steady chain of %d springs has its stress', async (links, stress) => {
  const { final, error } = await simulate({ ...lineChain(links), time: 'steady' });
  expectWithin(final['stress.xx'], stress, Math.min(error['stress.xx'] + 1e-6, 0.01 * stress));
});

// The convected derivative of the gyration tensor vanishes, which the method does not use.
it.each([4, 10])('a steady chain of %d springs has the stress of Giesekus', async (links) => {
  const input = { ...lineChain(links), time: 'steady', observe: ['gyrationRadius2'] };
  const { final, error } = await simulate(input);
  const factor = 4 * (links + 1) * input.flow.kappa[0][0];
  expectWithin(
    final['stress.xx'],
    factor * final.gyrationRadius2,
    error['stress.xx'] + factor * error.gyrationRadius2,
  );
});

it.each([
  [4, 3, 1],
  [10, 0.3, 1],
  [6, 1, -1],
])('the start-up of %d springs until time %d is that of Brownian dynamics', async (links, time, sign) => {
  const input = { ...lineChain(links), flow: gradient([[0.4 * sign * Math.sqrt(links)]]), time, samples: 3 };
  const own = await simulate({ ...input, tolerance: 0.05 });
  const sampled = await simulate({
    ...input,
    method: { type: 'brownian', stress: 'giesekus', paths: 8192, dt: 0.002 },
  });
  for (const key of ['stress.xx', 'conformation.xx', 'endToEnd.xx'])
    expectWithin(own.final[key], sampled.final[key], own.error[key] + 5 * sampled.standardError[key], key);
});

it('a weak flow gives a chain the stress of linear response, and rest gives none', async () => {
  const stressAt = async (rate) =>
    (await simulate({ ...lineChain(3), flow: gradient([[rate]]), time: 1 })).final['stress.xx'];
  expectWithin((1e5 * (await stressAt(1e-9))) / (await stressAt(1e-4)), 1, 1e-3);
  expect(await stressAt(0)).toBe(0);
});

it('a chain of one spring is the dumbbell, through a reversal', async () => {
  const flow = steps([gradient([[2]]), 1], [gradient([[-1]]), 0.3]);
  const own = await simulate({ ...lineChain(1), flow, tolerance: 1e-3 });
  const exact = await simulate({ model: fene(20, 1), flow });
  expectWithin(own.final['stress.xx'], exact.final['stress.xx'], own.error['stress.xx']);
  expectWithin(own.final['endToEnd.xx'], exact.final['conformation.xx'], own.error['endToEnd.xx']);
});

it('the dumbbell of Ammar, Mokdad, Chinesta and Keunings needs few products', async () => {
  const input = { model: fene(50, 1), flow: gradient([[1]]), time: 20, samples: [5, 20], method };
  const { series, reduction } = await simulate(input);
  expectWithin(series['stress.xx'][0], 35.017287, 0.01 * 35);
  expectWithin(series['stress.xx'][1], 46.684189, 0.01 * 46);
  expect(Math.max(...reduction.history.modes)).toBeLessThanOrEqual(20);
});

it.each([
  { model: fene(20, 2), flow: shear(2), time: 5 },
  { model: fene(10, 2), flow: { type: 'oscillatory', strain: 0.5, omega: 2 }, time: 3 },
  {
    model: { type: 'fibre', dim: 2, interaction: 0.1 },
    flow: { type: 'oscillatory', strain: 2, omega: 1 },
    time: 6,
  },
  { model: fene(20, 3), flow: shear(2), time: 'steady' },
  { model: { type: 'fibre', dim: 2, shape: 0.8, interaction: 0.1 }, flow: shear(1), time: 10 },
  { model: fene(20, 2), flow: shear(0), time: 1 },
])('agrees with the spectral method in %j', async (input) => {
  expectMatch(await simulate({ ...input, method, tolerance: 1e-3 }), await simulate(input));
});

it('a stalled iteration is a ConvergenceError', async () => {
  const error = await failureOf(simulate({ ...lineChain(3), time: 4, method: { ...method, terms: 8 } }));
  expect(error).toBeInstanceOf(ConvergenceError);
  expect(error.message).toMatch(/stalled at 8 products.*brownian/);
});

it('fibres in a cavity are those of the upwind cells', async () => {
  const input = {
    model: { type: 'fibre', dim: 2, shape: 0.8, diffusivity: 0.1 },
    flow: { type: 'cavity', Re: 0, solventFraction: 1, transport: 'upwind-cells', refine: -1 },
    time: 'steady',
    probes: [[0.5, 0.8], [0.2, 0.5]], // prettier-ignore
  };
  const swept = await simulate({ ...input, method: { type: 'spectral', degree: 16 } });
  for (const [threshold, bound] of [
    [1e-2, 0.02],
    [1e-5, 1e-4],
  ]) {
    // prettier-ignore
    const { probes } = await simulate({ ...input, method: { ...method, degree: 16, threshold } });
    for (const key of ['orientation.xx', 'orientation.xy'])
      probes[key].forEach((value, i) => expectWithin(value, swept.probes[key][i], bound, key));
  }
});

describe('on a hypercube', () => {
  const atNodes = (cells, reach, ...functions) =>
    Float64Array.from(
      functions.flatMap((valueAt) =>
        Array.from({ length: cells - 1 }, (_, i) => valueAt(reach * ((2 * (i + 1)) / cells - 1))),
      ),
    );
  // The source is the product of sines, and the reading is where that is 1.
  const ofSines = (dimensions, cells, more = { time: 0 }) =>
    problem('hypercube', {
      dimensions,
      cells,
      reach: Math.PI,
      sources: atNodes(cells, Math.PI, Math.sin),
      node: 0.75 * cells,
      threshold: 1e-8,
      ...more,
    });
  // The eigenvalue of linear elements.
  const eigenvalue = (cells, h = (2 * Math.PI) / cells) =>
    (6 * (1 - Math.cos(h))) / (h * h * (2 + Math.cos(h)));

  it.each([
    [2, 20],
    [10, 40],
    [100, 1000],
  ])("Poisson's equation in %d dimensions is one product", async (dimensions, cells) => {
    // prettier-ignore
    const [terms, value] = await ofSines(dimensions, cells);
    expect(terms).toBe(1);
    expectWithin(dimensions * value, 1 / eigenvalue(cells), 1e-9);
  });

  it('the heat equation is of order 7 in time', async () => {
    const rate = 10 * eigenvalue(40);
    const errorAt = async (count) =>
      (await ofSines(10, 40, { time: 0.3, steps: count }))[1] - (1 - Math.exp(-0.3 * rate)) / rate;
    expectWithin(Math.log2((await errorAt(2)) / (await errorAt(4))), 7, 0.4);
  });

  it('a source in two corners gives the value of the sine series', async () => {
    const sources = atNodes(
      600,
      3,
      (x) => Math.max(0, x ** 5),
      (x) => Math.min(0, x ** 5),
    );
    const settings = {
      dimensions: 2,
      cells: 600,
      reach: 3,
      sources,
      node: 500,
      time: 2,
      steps: 4,
      threshold: 1e-3,
    };
    expectWithin((await problem('hypercube', settings))[1], 697.9, 0.01 * 697.9);
  });
});

it.each([
  [{ model: { ...lineChain(2).model, dim: 2 }, flow: shear(1) }, 'model.dim'],
  [{ model: { ...lineChain(2).model, spring: 'wlc' } }, 'model.spring'],
  [{ model: lineChain(11).model }, 'model.beads'],
  [{ method: { ...method, dt: 0.1 } }, 'method.dt'],
  [{ model: fene(10, 1), distribution: true }, 'distribution'],
  [{ model: fene(10), flow: { type: 'couette', Re: 1, Wi: 1, solventFraction: 0.5 } }, 'method.type'],
])('%j is refused at %s', async (change, field) => {
  const error = await failureOf(simulate({ ...lineChain(2), time: 1, ...change }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

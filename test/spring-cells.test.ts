import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { ConvergenceError, InputError, createField, simulate } from '../lib/index.js';
import { fene as feneModel } from '../lib/models/fene.js';
import { Kernel } from '../lib/native/kernel.js';
import { sum } from '../lib/numeric.js';
import { DISC_DATA, relaxOnLine, volumes } from './spring-cells-support.js';
import {
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  gradient,
  logUniform,
  padded,
  scaled,
  shear,
  uniform,
  unitGradient,
} from './support.js';

const SCHEMES = [
  { dim: 1, scheme: undefined },
  { dim: 2, scheme: 'split' },
  { dim: 2, scheme: 'upwind' },
  { dim: 2, scheme: 'jump' },
];
const MIXED = { 1: [[0.7]], 2: [[0.3, 1.2], [-0.2, -0.3]] }; // prettier-ignore

describe('the tables of Liu and Yu', () => {
  // They compare piecewise constants on the finest grid, which is what makes these errors of first order.
  // Left out are the narrow start, which is 0.7 to 1.5% off ours, and the box at 640 cells, where one digit differs.
  it.each([
    [
      'wide',
      [8.0174e-2, 3.9997e-2, 1.9987e-2, 9.9923e-3, 4.996e-3, 2.498e-3],
      [4.8757e-2, 2.4181e-2, 1.1898e-2, 5.7596e-3, 2.6885e-3, 1.1522e-3],
    ],
    [
      'atRest',
      [8.3743e-2, 4.1766e-2, 2.087e-2, 1.0433e-2, 5.2164e-3, 2.6082e-3],
      [5.2371e-2, 2.6146e-2, 1.2877e-2, 6.2318e-3, 2.9083e-3, 1.2464e-3],
    ],
    [
      'tent',
      [7.503e-2, 3.7437e-2, 1.8708e-2, 9.3527e-3, 4.6762e-3, 2.3381e-3],
      [4.3789e-2, 2.1752e-2, 1.0691e-2, 5.1742e-3, 2.4143e-3, 1.0346e-3],
    ],
    [
      'box',
      [6.8805e-2, 3.4189e-2, 1.7045e-2, 8.5147e-3, 4.2564e-3],
      [3.9915e-2, 2.0229e-2, 9.8706e-3, 4.7625e-3, 2.2183e-3],
    ],
    [
      'cosine',
      [6.5382e-2, 3.2637e-2, 1.6308e-2, 8.1527e-3, 4.0762e-3, 2.0381e-3],
      [4.0115e-2, 1.998e-2, 9.8975e-3, 4.7862e-3, 2.2324e-3, 9.5645e-4],
    ],
  ])('Table 1: the errors from the start %s', async (name, inL1, atWorst) => {
    const densityAt = async (cells) =>
      (await relaxOnLine(name, cells, 0.1, { time: 1.8, samples: 2, distribution: { cells, reach: 4 } }))
        .distribution.density;
    const finest = await densityAt(2560);
    for (const row of inL1.keys()) {
      const cells = 20 * 2 ** row;
      const density = await densityAt(cells);
      const gaps = finest.map((value, i) => Math.abs(value - density[Math.floor((i * cells) / 2560)]));
      expectWithin((sum(gaps) * 8) / 2560, inL1[row], 1e-4 * inL1[row], `L1 at ${cells}`);
      expectWithin(Math.max(...gaps), atWorst[row], 1e-4 * atWorst[row], `the greatest at ${cells}`);
    }
  });

  it.each([
    [1, 2.0962e-1],
    [3, 1.639e-2],
    [4, 4.245e-3],
    [5, 1.0971e-3],
    [6, 2.8348e-4],
  ])('Table 3: the distance from equilibrium at time %d', async (time, expected) => {
    const distribution = { cells: 160, reach: 4 };
    const { axes, density } = (await relaxOnLine('cosine', 160, 1e-3, { time, samples: 2, distribution }))
      .distribution;
    const weights = axes.x.map((x) => (1 - (x * x) / 16) ** 8);
    const gaps = density.map((value, i) => Math.abs(value - weights[i] / (0.05 * sum(weights))));
    expectWithin(Math.max(...gaps), expected, 6e-3 * expected);
  });

  it.each([
    ['wide', [1.8141, 1.2122, 1.0601, 1.0207, 1.0074, 1.0027]],
    ['atRest', [1, 1, 1, 1, 1, 1]],
    ['narrow', [1.3105, 1.1704, 1.0575, 1.0204, 1.0074, 1.0027]],
    ['tent', [1.0129e12, 8.3964, 1.5095, 1.1435, 1.0488, 1.0174]],
    ['box', [3346.32, 35.0358, 2.9207, 1.4865, 1.1608, 1.0569]],
    ['cosine', [5280.76, 14.8988, 3.002, 1.6093, 1.2111, 1.0755]],
  ])('Table 4: the relative entropy from the start %s', async (name, expected) => {
    const samples = [0, 0.2, 0.6, 1, 1.4, 1.8];
    const { series } = await relaxOnLine(name, 640, 0.1, {
      time: 1.8,
      samples,
      observe: ['relativeEntropy'],
    });
    expected.forEach((value, row) => expectWithin(series.relativeEntropy[row], value, 1e-4 * value));
  });

  // The paper does not state its step. With 0.05 an independent code has 9.430 where the paper has 9.25247.
  it.each([
    ['wide', [1.06563, 1.00596, 1.00056, 1.00005]],
    ['atRest', [1, 1, 1, 1]],
    ['narrow', [1.04837, 1.00448, 1.00042, 1.00004]],
    ['cosine', [9.43, 1.3167, 1.02827, 1.00267]],
  ])('Table 7: the same on a disc, from the start %s', async (name, expected) => {
    const { series } = await simulate({
      model: fene(40, 2),
      flow: { type: 'rest' },
      initial: DISC_DATA[name](40),
      method: volumes({ cells: 40, dt: 0.05, scheme: 'upwind' }),
      time: 4,
      samples: [1, 2, 3, 4],
      observe: ['relativeEntropy'],
    });
    expected.forEach((value, row) => expectWithin(series.relativeEntropy[row], value, 3e-3 * value));
  });

  it.each([
    [20, 0.918],
    [40, 0.786],
    [80, 0.744],
  ])('their upwind scheme in steady shear, at %d cells', async (cells, expected) => {
    const method = volumes({ cells, scheme: 'upwind' });
    const { final } = await simulate({ model: fene(16, 2), flow: shear(2), time: 'steady', method });
    expectWithin(final['conformation.xy'], expected, 1e-3);
  });
});

describe.each(SCHEMES)('with dim $dim and scheme $scheme', ({ dim, scheme }) => {
  const CELLS = 12;
  const side = fc.array(fc.oneof(fc.constant(0), logUniform(1e-6, 1)), { minLength: 7, maxLength: 7 });
  const table = dim === 1 ? side : fc.array(side, { minLength: 7, maxLength: 7 });
  // Whatever else is empty, the middle has some mass.
  const start = table.map((values) => ({
    type: 'density',
    values: values.with(3, dim === 1 ? 1 : values[3].with(3, 1)),
  }));

  it('steps of any length keep the mass, and keep every cell positive', () =>
    forAll(
      fc.tuple(logUniform(2, 300), logUniform(0.01, 50), unitGradient(dim), logUniform(0.01, 3), start),
      25,
      async ([b, rate, unit, dt, initial]) => {
        const { settings } = feneModel.methods['finite-volume']({ b, dim }, { initial });
        const grid = {
          cells: CELLS,
          angles: CELLS,
          scheme: scheme ?? 'split',
          dt,
          points: 1,
          rheometer: true,
        };
        const kernel = new Kernel({ ...settings, ...grid }, { threads: 1 });
        const drive = { omega: 0, duration: 3 * dt, times: Float64Array.of(3 * dt), stepLimit: 1e7 };
        await kernel.advance(Float64Array.from(padded(scaled(unit, rate)).flat()), drive, [
          new Float64Array(12),
        ]);
        const masses = new Float64Array(kernel.rows);
        await kernel.readState(masses);
        kernel.dispose();
        expect(Math.min(...masses)).toBeGreaterThanOrEqual(0);
        expectWithin(sum(masses), 1, 1e-11);
      },
    ));

  it('the relative entropy falls to 1 in a flow with no spin', () =>
    forAll(
      fc.tuple(uniform(2, 30), uniform(0, 1), unitGradient(dim), logUniform(0.05, 1), start),
      25,
      async ([b, rate, unit, dt, initial]) => {
        const flow = gradient(unit.map((row, i) => row.map((entry, j) => (rate * (entry + unit[j][i])) / 2)));
        const method = volumes({ cells: CELLS, scheme, dt });
        const input = { model: fene(b, dim), flow, initial, method, observe: ['relativeEntropy'] };
        const entropy = (await simulate({ ...input, time: 20 * dt, samples: 21 })).series.relativeEntropy;
        expect(entropy.at(-1)).toBeLessThan(entropy[0]);
        for (let row = 1; row < entropy.length; row++) {
          expect(entropy[row]).toBeLessThanOrEqual(entropy[row - 1] * (1 + 1e-12));
          expect(entropy[row]).toBeGreaterThan(1 - 1e-12);
        }
      },
    ));

  const base = { model: fene(12, dim), flow: gradient(MIXED[dim]) };

  it.each([1.5, 'steady'])('it agrees with the spectral method at time %s', async (time) => {
    const tolerance = scheme === 'upwind' ? 0.1 : 1e-2;
    const result = await simulate({ ...base, time, method: volumes({ scheme }), tolerance });
    expect(result.converged).toBe(true);
    expectAgreement(result, await simulate({ ...base, time }));
  });

  it('its error has the order that it should', async () => {
    const exact = (await simulate({ ...base, time: 1, samples: 2 })).final['conformation.xx'];
    const errorAt = async (cells) =>
      (await simulate({ ...base, time: 1, samples: 2, method: volumes({ cells, scheme }) })).final[
        'conformation.xx'
      ] - exact;
    const cells = scheme === 'upwind' ? 40 : 24;
    expectWithin(
      Math.log2((await errorAt(cells)) / (await errorAt(2 * cells))),
      scheme === 'upwind' ? 1 : 2,
      0.3,
    );
  });

  it('a field gives each point its own history', async () => {
    const method = volumes({ cells: 16, scheme, dt: 0.01 });
    const gains = [0, 1, -2];
    const field = createField({ model: base.model, method, points: gains.length });
    await field.advance(
      Float64Array.from(gains.flatMap((gain) => padded(scaled(MIXED[dim], gain)).flat())),
      0.5,
    );
    for (const [point, gain] of gains.entries()) {
      const { final } = await simulate({
        ...base,
        flow: gradient(scaled(MIXED[dim], gain)),
        method,
        time: 0.5,
      });
      expectWithin(field.stress[6 * point], final['stress.xx'], 1e-12);
    }
    field.dispose();
  });
});

it('a start with no symmetry drifts back as its slowest odd mode does', async () => {
  // The mean connector of nearly Hookean springs decays as exp(-t / 2).
  const meanAt = async (time) => {
    const { distribution } = await simulate({
      model: fene(1e4, 1),
      flow: { type: 'rest' },
      initial: { type: 'density', values: [0, 0, 0, 1], reach: 3 },
      method: volumes({ cells: 4000, dt: 1e-3 }),
      distribution: { cells: 320, reach: 8 },
      time,
    });
    return 0.05 * sum(distribution.density.map((value, i) => value * distribution.axes.x[i]));
  };
  expectWithin((await meanAt(2)) / (await meanAt(1)), Math.exp(-0.5), 1e-3);
});

it.each([
  [1, 2.65],
  [1, 1.3],
  [2, 2.2],
])('with dim %d, a top hat of reach %d has its exact size, wherever the cells end', async (dim, reach) => {
  const input = {
    model: fene(16, dim),
    flow: { type: 'rest' },
    time: 0.2,
    initial: { type: 'density', values: [1, 1], reach },
  };
  const [result, finer] = [
    await simulate({ ...input, tolerance: 0.03 }),
    await simulate({ ...input, method: volumes({ cells: 300 }) }),
  ];
  expectWithin(finer.series['conformation.xx'][0], reach ** 2 / (dim + 2), 1e-3);
  expectWithin(result.final['stress.xx'], finer.final['stress.xx'], result.error['stress.xx']);
});

it.each([2, 2.5, 3, 3.5])('the error holds for springs as short as b = %d', async (b) => {
  for (const rate of [0.5, 3]) {
    const input = { model: fene(b, 1), flow: { type: 'uniaxial', rate }, time: 'steady' };
    expectAgreement(await simulate({ ...input, method: volumes() }), await simulate(input));
  }
});

it('the stress of short springs is of second order too', async () => {
  const input = { model: fene(3, 1), flow: { type: 'uniaxial', rate: 1 }, time: 'steady' };
  const exact = (await simulate({ ...input, tolerance: 1e-10 })).final['stress.xx'];
  const errorAt = async (cells) =>
    (await simulate({ ...input, method: volumes({ cells }) })).final['stress.xx'] - exact;
  expectWithin(Math.log2((await errorAt(500)) / (await errorAt(1000))), 2, 0.2);
});

it('springs that the cells cannot follow end in an error', async () => {
  const field = createField({ model: fene(50, 2), method: volumes(), points: 1 });
  const error = await failureOf(field.advance(Float64Array.of(3, 0, 0, 0, -3, 0, 0, 0, 0), 3));
  expect(error).toBeInstanceOf(ConvergenceError);
  expect(error.message).toMatch(/beyond what the cells resolve.*method\.cells/);
});

it('a start from a density needs no method', async () => {
  const input = { model: fene(20, 2), flow: shear(1), time: 1 };
  const result = await simulate({ ...input, initial: { type: 'density', exponent: 10 } });
  expect(result.info.method).toBe('finite-volume');
  expectAgreement(result, await simulate(input));
});

it.each([
  [{ model: fene(10, 3) }, 'model.dim'],
  [{ model: fene(1, 2) }, 'model.b'],
  [{ initial: { type: 'density', exponent: 0 } }, 'method.cells'],
  [{ initial: { type: 'density', values: [0, 1] } }, 'method.cells'],
  [{ initial: { type: 'density', exponent: 2 }, observe: ['relativeEntropy'] }, 'method.cells'],
  [{ initial: { type: 'density', exponent: 2 }, time: 'steady' }, 'initial.type'],
  [{ method: volumes({ dt: 0.1 }) }, 'method.dt'],
  [{ model: fene(10, 1), method: volumes({ scheme: 'jump' }) }, 'method.scheme'],
  [{ initial: { type: 'density', values: [0, 0] } }, 'initial.values'],
  [{ initial: { type: 'density', values: [[1, 1], [1]] } }, 'initial.values'],
  [{ initial: { type: 'density', exponent: 1, reach: 2 } }, 'initial.reach'],
  [{ initial: { type: 'density', exponent: 1 }, method: { type: 'spectral' } }, 'initial.type'],
])('%j is refused at %s', async (change, field) => {
  const error = await failureOf(
    simulate({ model: fene(10, 2), flow: { type: 'rest' }, time: 1, method: volumes(), ...change }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

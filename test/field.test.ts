import { describe, expect, it } from 'vitest';

import { AbortError, ConvergenceError, InputError, createField, simulate } from '../lib/index.js';
import { Kernel } from '../lib/native/kernel.js';
import {
  COMPONENTS,
  GENERAL_KAPPA,
  expectWithin,
  failureOf,
  fene,
  gradient,
  largest,
  padded,
  scaled,
  steps,
  tensor,
  chain,
  ensembleOf,
} from './support.js';

const PLANAR_KAPPA = [
  [0.4, 1.5],
  [-0.3, -0.4],
];
/** Not a multiple of any SIMD width. */
const POINTS = 37;
const strengthAt = (point) => (2 * point) / (POINTS - 1) - 0.7;
const kappaOf = (unit, factor = 1) =>
  Float64Array.from(
    Array.from({ length: POINTS }, (_, point) => padded(scaled(unit, factor * strengthAt(point)))).flat(2),
  );

describe('a field agrees, point by point, with the rheometer', () => {
  it.each([
    [{ type: 'hookean' }, undefined, GENERAL_KAPPA, 1e-6],
    [{ type: 'fene-p', b: 10, dim: 2 }, undefined, PLANAR_KAPPA, 1e-6],
    [fene(10), { type: 'spectral', degree: 16, planar: true }, padded(PLANAR_KAPPA), 1e-3],
    [fene(10), { type: 'spectral', degree: 20, stepTolerance: 1e-8 }, GENERAL_KAPPA, 1e-6],
    [fene(10, 2), { type: 'spectral', degree: 40 }, PLANAR_KAPPA, 1e-3],
    [fene(10, 1), undefined, [[2]], 1e-3],
    [fene(200), undefined, GENERAL_KAPPA, 1e-3],
    [fene(10), { type: 'brownian', paths: 50000 }, GENERAL_KAPPA, 0.05],
    [
      { type: 'hookean', dim: 2 },
      { type: 'brownian', paths: 50000, dt: 0.01, scheme: 'euler-maruyama' },
      PLANAR_KAPPA,
      0.05,
    ],
  ])('%j by %j', async (model, method, unit, tolerance) => {
    const field = createField({ model, method, points: POINTS });
    // Many short steps, and then a long one in the opposite flow.
    for (let step = 0; step < 50; step++) await field.advance(kappaOf(unit), 0.01);
    await field.advance(kappaOf(unit, -0.5), 1.5);
    for (const point of [0, 15, 16, POINTS - 1]) {
      const stage = (factor, duration) => [gradient(scaled(unit, factor * strengthAt(point))), duration];
      const { final } = await simulate({
        model,
        flow: steps(stage(1, 0.5), stage(-0.5, 1.5)),
        tolerance: 1e-7,
      });
      for (const name of ['stress', 'conformation']) {
        const bound = tolerance * largest(tensor(final, name));
        COMPONENTS.forEach((component, i) => {
          expectWithin(
            field[name][6 * point + i],
            final[`${name}.${component}`] ?? 0,
            bound,
            `${name}.${component}`,
          );
        });
      }
    }
    field.dispose();
  });
});

describe('a spectral field', () => {
  const extension = Float64Array.of(3, 0, 0, 0, -3, 0, 0, 0, 0);

  it('takes short steps at second order', async () => {
    const base = {
      model: fene(10, 2),
      method: { type: 'spectral', degree: 24, stepTolerance: 0.1 },
      points: 1,
    };
    const exact = await simulate({
      model: base.model,
      flow: { type: 'planar', rate: 3 },
      time: 0.25,
      tolerance: 1e-9,
    });
    const errorWith = async (count) => {
      const field = createField(base);
      for (let step = 0; step < count; step++) await field.advance(extension, 0.25 / count);
      return field.conformation[0] - exact.final['conformation.xx'];
    };
    expectWithin(Math.log2((await errorWith(100)) / (await errorWith(200))), 2, 0.1);
  });

  it.each([1e-3, 1e-6])('raises its own degree to meet tolerance %d', async (tolerance) => {
    const field = createField({ model: fene(30, 2), points: 1, tolerance });
    const firstDegree = field.method.degree;
    const exact = await simulate({
      model: fene(30, 2),
      flow: { type: 'planar', rate: 3 },
      time: 2,
      samples: 21,
      tolerance: 1e-9,
    });
    for (const expected of exact.series['stress.xx'].subarray(1)) {
      await field.advance(extension, 0.1);
      expectWithin(field.stress[0], expected, tolerance * expected);
    }
    expect(field.method.degree).toBeGreaterThan(firstDegree);
  });

  it.each([50, 500])('starts with the instantaneous modulus at b = %d', async (b) => {
    const field = createField({ model: fene(b, 2), points: 1 });
    await field.advance(Float64Array.of(0, 1, 0, 0, 0, 0, 0, 0, 0), 1e-4);
    expectWithin(field.stress[3] / 1e-4, b / (b - 2), 1e-3);
  });

  it('fails loudly at a fixed degree that is far too low', async () => {
    const field = createField({ model: fene(100, 2), method: { type: 'spectral', degree: 10 }, points: 1 });
    const error = await failureOf(field.advance(extension, 5));
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/method\.degree/);
    expect(field.stress.every(Number.isFinite)).toBe(true);
    expect(await failureOf(field.advance(extension, 0.1))).toBeInstanceOf(InputError);
  });
});

describe('the state, as rows × points', () => {
  const exact = { stepTolerance: 1e-10, rheometer: false };
  const sampled = { paths: 70, dt: 0.1 };
  const gradients = Float64Array.from(padded(PLANAR_KAPPA).flat());

  it.each([
    { kernel: 'peterlin', ...exact },
    {
      kernel: 'spectral-fene',
      basis: 'total-degree',
      scheme: 'adaptive',
      degree: 10,
      maxOrder: 0,
      weightExponent: 0.5,
      gradients,
      ...exact,
    },
    {
      ...exact,
      kernel: 'peterlin-modes',
      modeTimes: Float64Array.of(2, 0.5),
      modeWeights: Float64Array.of(1, 1),
    },
    ensembleOf(fene(10), sampled),
    ensembleOf(chain('wlc', 4, 10), sampled),
  ])('can be moved between the points of $kernel, and takes the stress with it', async (settings) => {
    const kernel = new Kernel({ ...settings, dim: 3, b: 10, points: POINTS }, { threads: 2 });
    const observe = async (kappa, duration, time) => {
      const values = new Float64Array(6 * kernel.tensors * POINTS);
      await kernel.advance(kappa, { omega: 0, duration, times: Float64Array.of(time), stepLimit: 1e6 }, [
        values,
      ]);
      return values;
    };
    const before = await observe(kappaOf(PLANAR_KAPPA), 0.5, 0.5);
    const state = new Float64Array(kernel.rows * POINTS);
    await kernel.readState(state);
    for (let row = 0; row < kernel.rows; row++) state.subarray(row * POINTS, (row + 1) * POINTS).reverse();
    await kernel.writeState(state);
    const after = await observe(new Float64Array(9 * POINTS), 0.1, 0);
    for (let point = 0; point < POINTS; point++)
      expectWithin(after[6 * point + 3], before[6 * (POINTS - 1 - point) + 3], 1e-13);
  });
});

describe('the life of a field', () => {
  const shearing = Float64Array.of(0, 1, 0, 0, 0, 0, 0, 0, 0);
  const slow = { model: fene(10), method: { type: 'brownian', paths: 1e6, dt: 1e-4 }, points: 1 };

  it.each([undefined, { type: 'spectral', degree: 12 }, { type: 'brownian' }])(
    'rests at zero stress with %j',
    async (method) => {
      const field = createField({ model: fene(10), method, points: 3 });
      expectWithin(field.conformation[6], 10 / 15, 1e-15);
      await field.advance(new Float64Array(27), 1);
      expect(largest([...field.stress])).toBe(0);
      expectWithin(field.conformation[6], 10 / 15, 1e-5);
    },
  );

  it.each([
    [[0, 1, 0, 0, 0, 0, 0, 0, 0], 0.1, /Float64Array/],
    [new Float64Array(8), 0.1, /length of 9/],
    [Float64Array.of(0, NaN, 0, 0, 0, 0, 0, 0, 0), 0.1, /xy of point 0, got NaN/],
    [Float64Array.of(1, 0, 0, 0, 0, 0, 0, 0, 0), 0.1, /traceless/],
    [Float64Array.of(0, 0, 1, 0, 0, 0, 0, 0, 0), 0.1, /method\.planar/],
    [shearing, -1, /^dt/],
    [shearing, NaN, /^dt/],
  ])('refuses bad step %# and is unharmed', async (kappa, dt, message) => {
    const field = createField({
      model: { type: 'hookean' },
      method: { type: 'closure', planar: true },
      points: 1,
    });
    const error = await failureOf(field.advance(kappa, dt));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    await field.advance(shearing, 1);
    expectWithin(field.stress[3], -Math.expm1(-1), 1e-6);
  });

  it('takes a gradient whose trace is only rounding', async () => {
    const field = createField({ model: fene(10), method: { type: 'spectral', degree: 8 }, points: 2 });
    const kappa = new Float64Array(18);
    [kappa[0], kappa[9], kappa[13]] = [5e-14, 1 + 5e-9, -1];
    await field.advance(kappa, 0.01);
    expect(field.stress[6]).toBeGreaterThan(0);
  });

  it('does not see changes to kappa during a step', async () => {
    const field = createField({ model: { type: 'hookean' }, points: 1 });
    const kappa = shearing.slice();
    const step = field.advance(kappa, 1);
    kappa.fill(NaN);
    await step;
    expectWithin(field.stress[3], -Math.expm1(-1), 1e-6);
  });

  it('refuses a second step while busy, and cancels the first when disposed of', async () => {
    const field = createField(slow);
    const first = failureOf(field.advance(shearing, 1000));
    expect((await failureOf(field.advance(shearing, 1))).message).toMatch(/busy/);
    field.dispose();
    field.dispose();
    expect(await first).toBeInstanceOf(AbortError);
  });

  it('honours its signal', async () => {
    const field = createField(slow, { signal: AbortSignal.timeout(20) });
    expect(await failureOf(field.advance(shearing, 1000))).toBeInstanceOf(AbortError);
  });
});

// The flows are those of Bao, Liu and Wang, "A deterministic particle method for micro-macro viscoelastic flows".
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { ConvergenceError, InputError, createField, simulate } from '../lib/index.js';
import { fene as feneModel } from '../lib/models/fene.js';
import { Kernel } from '../lib/native/kernel.js';
import { sum } from '../lib/numeric.js';
import {
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  largest,
  logUniform,
  padded,
  shear,
  steps,
} from './support.js';

const particles = (options) => ({ type: 'particles', ...options });
const hookean = { type: 'hookean', dim: 2 };

describe('the kernel', () => {
  const PAIRS = 13;

  /** Steps at rest from the first sample. Each cloud has both particles of every pair. */
  async function cloudsOf({ b, dim, ...options }, count) {
    const usual = {
      particles: 2 * PAIRS,
      settle: 0,
      stepLimit: 1e6,
      stepStrain: Infinity,
      isVirial: true,
      isOneTerm: false,
    };
    const kernel = new Kernel(
      { ...feneModel.methods.particles({ b, dim }, {}).settings, ...usual, ...options, points: 1 },
      { threads: 1 },
    );
    const clouds = [];
    for (let step = 0; step <= count; step++) {
      const state = new Float64Array(kernel.rows);
      await kernel.readState(state);
      const half = Array.from({ length: PAIRS }, (_, i) =>
        Array.from({ length: dim }, (_, k) => state[k * PAIRS + i]),
      );
      clouds.push([...half, ...half.map((q) => q.map((component) => -component))]);
      const drive = { omega: 0, duration: options.dt, times: Float64Array.of(options.dt), stepLimit: 10 };
      await kernel.advance(new Float64Array(9), drive, [new Float64Array(12)]);
    }
    kernel.dispose();
    return clouds;
  }

  const distance2 = (p, q) => sum(p.map((component, k) => (component - q[k]) ** 2));
  const freeEnergy = (cloud, { b, bandwidth }) =>
    sum(
      cloud.map(
        (p) =>
          Math.log(sum(cloud.map((q) => Math.exp(-distance2(p, q) / (2 * bandwidth ** 2))))) -
          (b / 2) * Math.log(1 - sum(p.map((x) => x * x)) / b),
      ),
    );
  const springs = {
    b: logUniform(4, 100),
    dim: fc.integer({ min: 1, max: 3 }),
    bandwidth: logUniform(0.1, 1),
    seed: fc.nat(1000),
  };

  it('loses free energy in every implicit step, by at least the work of moving', () =>
    forAll(fc.record({ ...springs, dt: logUniform(1e-3, 1) }), 20, async (options) => {
      const clouds = await cloudsOf({ ...options, isImplicit: true }, 5);
      clouds.slice(1).forEach((cloud, step) => {
        const work = sum(cloud.map((q, i) => distance2(q, clouds[step][i]))) / options.dt;
        expect(work).toBeGreaterThan(0);
        expect(freeEnergy(cloud, options) + work).toBeLessThanOrEqual(
          freeEnergy(clouds[step], options) + 1e-10,
        );
      });
    }));

  it('moves each particle down the gradient of that energy', () =>
    forAll(fc.record({ ...springs, isImplicit: fc.boolean() }), 20, async (options) => {
      const [dt, delta] = [1e-8, 1e-6];
      const [before, after] = await cloudsOf({ ...options, dt }, 1);
      for (const i of [0, 7, PAIRS - 1]) {
        const energyAt = (shift) =>
          freeEnergy(before.with(i, before[i].with(0, before[i][0] + shift)), options);
        const slope = (energyAt(delta) - energyAt(-delta)) / (2 * delta);
        expectWithin((after[i][0] - before[i][0]) / dt, -slope / 2, 1e-4 * (1 + Math.abs(slope)));
      }
    }));
});

describe('the bias', () => {
  const input = { model: hookean, flow: shear(1), time: 6 };
  const exactShearStress = -Math.expm1(-6);

  it.each([
    {},
    { scheme: 'implicit', dt: 0.05 },
    { force: 'one-term' },
    { stress: 'kramers' },
    { bandwidth: 0.1 },
  ])('is reported, and is within the error, with %j', async (options) => {
    const { final, bias, error, warnings } = await simulate({
      ...input,
      method: particles({ particles: 200, ...options }),
    });
    expectWithin(final['stress.xy'] - bias['stress.xy'], exactShearStress, 1e-3);
    expectWithin(final['stress.xy'], exactShearStress, error['stress.xy']);
    expect(warnings.join()).toMatch(/particles is biased by up to/);
  });

  // An independent code gives these, from a sample of its own.
  it.each([
    [0.3, 0.91],
    ['median', 0.74],
  ])('leaves the known shear stress at the bandwidth %s', async (bandwidth, expected) => {
    const { final } = await simulate({
      ...input,
      method: particles({ particles: 200, bandwidth, stress: 'kramers' }),
    });
    expectWithin(final['stress.xy'], expected, 0.05);
  });

  it('falls with more particles', async () => {
    const biasAt = async (count) =>
      (await simulate({ ...input, time: 3, method: particles({ particles: count }) })).bias[
        'conformation.xx'
      ];
    expect(Math.abs(await biasAt(800))).toBeLessThan(Math.abs(await biasAt(100)) / 2);
  });

  it('is judged by the conformation alone at rest', async () => {
    expect(
      (await simulate({ model: fene(10, 2), flow: { type: 'rest' }, time: 1, method: particles() }))
        .converged,
    ).toBe(true);
  });

  it('stays finite as Hookean springs stretch without bound', async () => {
    const flow = { type: 'planar', rate: 3 };
    expectAgreement(
      await simulate({ model: hookean, flow, time: 10, method: particles({ particles: 50 }) }),
      await simulate({ model: hookean, flow, time: 10 }),
    );
  });

  it('fails a tolerance that is below it', async () => {
    const error = await failureOf(
      simulate({ ...input, time: 0.02, tolerance: 1e-3, method: particles({ bandwidth: 1, settle: 0.1 }) }),
    );
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/bias/);
  });
});

it('Hookean Couette flow is within 0.06 of the exact velocity, by the choices of the paper', async () => {
  const flow = { type: 'couette', Re: 0.11, Wi: 0.1, solventFraction: 0.11, walls: [1, 0] };
  const input = { model: hookean, time: 0.5, probes: [0.2, 0.4, 0.6, 0.8] };
  const method = particles({ particles: 200, bandwidth: 'median', scheme: 'implicit', stress: 'kramers' });
  const [own, exact] = [
    await simulate({ ...input, flow: { ...flow, points: 10, steps: 200 }, method }),
    await simulate({ ...input, flow }),
  ];
  for (const key of input.probes.map((y) => `velocity.x@${y}`))
    expect(largest([...own.series[key].map((value, row) => value - exact.series[key][row])])).toBeLessThan(
      0.06,
    );
});

describe('in planar extension', () => {
  const run = (flow, more) =>
    simulate({ model: fene(50, 2), flow, method: particles({ particles: 200 }), ...more });

  it('the loop of N1 against the mean square length widens with the rate', async () => {
    const areas = [];
    for (const rate of [4, 5, 6]) {
      const { series } = await run(steps([{ type: 'planar', rate }, 9 / rate], [{ type: 'rest' }, 8]), {
        samples: 1001,
      });
      const length2 = series['conformation.xx'].map((value, row) => value + series['conformation.yy'][row]);
      areas.push(
        sum(
          length2
            .slice(1)
            .map((value, row) => ((value - length2[row]) * (series.N1[row] + series.N1[row + 1])) / 2),
        ),
      );
    }
    expect(areas[0]).toBeGreaterThan(0);
    expect(areas).toEqual(areas.toSorted((a, b) => a - b));
  });

  it.each([4, 6])('the particles gather where the spring balances the rate %d', async (rate) => {
    const { final } = await run({ type: 'planar', rate }, { time: 6 });
    expectWithin(final['conformation.xx'], 50 * (1 - 1 / (2 * rate)), 0.1);
  });
});

it.each([1, 2, 3])(
  'with dim %d a field gives each point its own history, on any number of threads',
  async (dim) => {
    const [model, method] = [fene(10, dim), particles({ particles: 30, settle: 1 })];
    const rates = Array.from({ length: 20 }, (_, point) => point / 10);
    const flowAt = (rate) => (dim === 1 ? { type: 'uniaxial', rate } : shear(rate));
    const field = createField({ model, method, points: rates.length }, { threads: 2 });
    await field.advance(
      Float64Array.from(rates.flatMap((rate) => padded(dim === 1 ? [[rate]] : [[0, rate]]).flat())),
      0.5,
    );
    for (const point of [1, 19]) {
      const result = await simulate({ model, method, flow: flowAt(rates[point]), time: 0.5 }, { threads: 1 });
      expectWithin(field.stress[6 * point], result.final['stress.xx'], 1e-12);
      expectAgreement(result, await simulate({ model, flow: flowAt(rates[point]), time: 0.5 }));
    }
    field.dispose();
  },
);

it.each([
  [{ particles: 7 }, 'method.particles'],
  [{ bandwidth: 'mean' }, 'method.bandwidth'],
  [{ force: 'one-term', scheme: 'implicit' }, 'method.scheme'],
])('%j is refused at %s', async (options, field) => {
  const error = await failureOf(
    simulate({ model: hookean, flow: shear(1), time: 1, method: particles(options) }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

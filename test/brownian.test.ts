import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { ConvergenceError, simulate } from '../lib/index.js';
import {
  SAMPLING_SLACK,
  brownian,
  chain,
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  gradient,
  logUniform,
  scaled,
  shear,
  steps,
  unitGradient,
} from './support.js';
import { weakOrder } from './weak-order.js';

const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

describe('weak order', () => {
  it.each([
    ['euler-maruyama', 'hookean', 1],
    ['euler-maruyama', 'fene', 1],
    ['predictor-corrector', 'hookean', 2],
    ['predictor-corrector', 'fene', 2],
  ])('of %s on %s springs is %d', async (scheme, spring, order) => {
    expectWithin(await weakOrder(scheme, spring), order, 0.1);
  });
});

describe('sampling', () => {
  const models = [1, 2, 3].flatMap((dim) => [{ type: 'hookean', dim }, fene(6, dim)]);
  it.each(models)('starts %j exactly at equilibrium', async (model) => {
    const method = brownian({ paths: 1e6, dt: 1e-9 });
    const { final, standardError } = await simulate({ model, flow: { type: 'rest' }, time: 1e-9, method });
    const variance = model.b ? model.b / (model.b + model.dim + 2) : 1;
    for (const key of Object.keys(final).filter((name) => name.includes('.'))) {
      const expected = /conformation\.(.)\1/.test(key) ? variance : 0;
      expectWithin(final[key], expected, 5 * standardError[key], key);
    }
  });

  // At rest the stress.xy of a Hookean dumbbell has mean 0 and variance 1.
  const atRest = (seed, flow, paths = 1000) =>
    simulate({
      model: { type: 'hookean', dim: 2 },
      flow,
      samples: 3,
      method: brownian({ paths, dt: 0.25, seed }),
    });
  const SEEDS = Array.from({ length: 400 }, (_, seed) => seed);

  it('has standard errors that match the spread over neighbouring seeds, which are uncorrelated', async () => {
    const runs = await Promise.all(SEEDS.map((seed) => atRest(seed, steps([{ type: 'rest' }, 2]))));
    const values = runs.map(({ final }) => final['stress.xy'] * Math.sqrt(1000));
    expectWithin(
      mean(runs.map(({ standardError }) => standardError['stress.xy'] * Math.sqrt(1000))),
      1,
      0.02,
    );
    expectWithin(mean(values.map((value) => value ** 2)), 1, 5 * Math.sqrt(2 / 400));
    expectWithin(mean(values.slice(1).map((value, i) => value * values[i])), 0, 5 / 20);
  });

  it('draws fresh noise in each stage', async () => {
    // After 20 relaxation times only the noise is remembered, so the same noise would give the same stress.
    const flow = steps([{ type: 'rest' }, 20], [{ type: 'rest' }, 20]);
    const runs = await Promise.all(SEEDS.map((seed) => atRest(seed, flow, 100)));
    expectWithin(
      mean(runs.map(({ series }) => 100 * series['stress.xy'][1] * series['stress.xy'][2])),
      0,
      5 / 20,
    );
  });

  it('takes the same steps whatever the output times', async () => {
    const base = { model: fene(10), flow: shear(2), time: 1, method: brownian({ paths: 999, dt: 0.125 }) };
    const [sparse, dense] = await Promise.all([2, 1000].map((samples) => simulate({ ...base, samples })));
    expectWithin(sparse.final.N1, dense.final.N1, 1e-12);
    expect(sparse.converged).toBeNull();
  });

  it.each([fene(50), chain('fene', 3, 50)])(
    'releases $type alike with an output in the first step of rest',
    async (model) => {
      const flow = steps([{ type: 'uniaxial', rate: 50 }, 0.5], [{ type: 'rest' }, 0.2]);
      const base = { model, flow, method: brownian({ paths: 512, dt: 0.01 }) };
      const [late, early] = await Promise.all(
        [0.6, 0.5001].map((time) => simulate({ ...base, samples: [time, 0.7] })),
      );
      expectWithin(early.final.N1, late.final.N1, 1e-9);
    },
  );

  it('agrees with the spectral method on random cases', () => {
    const cases = fc
      .constantFrom(1, 2, 3)
      .chain((dim) =>
        fc.tuple(
          logUniform(4, 60),
          logUniform(0.01, 2),
          unitGradient(dim),
          fc.oneof(logUniform(0.3, 3), fc.constant('steady')),
        ),
      );
    return forAll(cases, 24, async ([b, rate, unit, time]) => {
      const base = { model: fene(b, unit.length), flow: gradient(scaled(unit, rate)), time };
      const sampled = await simulate({ ...base, tolerance: 0.03, method: brownian() });
      expectAgreement(sampled, await simulate({ ...base, tolerance: 1e-4 }), SAMPLING_SLACK);
    });
  });

  it('waits for a slow steady state, though noise hides its drift', async () => {
    const input = {
      model: { type: 'hookean', dim: 2 },
      flow: { type: 'planar', rate: 0.49 },
      time: 'steady',
    };
    const { final, error } = await simulate({ ...input, method: brownian({ paths: 200, dt: 0.05 }) });
    expectWithin(final['conformation.xx'], 50, SAMPLING_SLACK * error['conformation.xx']);
    expect(error['conformation.xx']).toBeLessThan(40);
  });

  it('resolves a step strain without its short step in the relaxation that follows', async () => {
    const flow = steps([shear(1e6), 1e-6], [{ type: 'rest' }, 1]);
    const { final, error } = await simulate({ model: { type: 'hookean' }, flow, method: brownian() });
    expectWithin(final.N1, Math.exp(-1), SAMPLING_SLACK * error.N1);
  });

  it('measures the bias of stages that are one step long', async () => {
    const flow = steps(...Array(20).fill([shear(2), 0.1]));
    const method = brownian({ dt: 0.1, scheme: 'euler-maruyama' });
    const { final, error } = await simulate({ model: { type: 'hookean' }, flow, method }).catch(
      ({ result }) => result,
    );
    expectWithin(final.N1, 8 * (1 - 3 * Math.exp(-2)), SAMPLING_SLACK * error.N1);
  });

  it('resolves a very weak flow with a twin at rest', async () => {
    const base = { model: fene(20), flow: shear(1e-6), time: 1 };
    const sampled = await simulate({ ...base, method: brownian() });
    expect(sampled.case.method.controlVariate).toBe(true);
    expectAgreement(sampled, await simulate(base), SAMPLING_SLACK);
  });
});

describe('limits of the method', () => {
  it.each(['predictor-corrector', 'euler-maruyama'])(
    '%s keeps springs inside their limit at absurd steps',
    async (scheme) => {
      const method = brownian({ paths: 2, dt: 0.9, scheme });
      const { series } = await simulate({ model: fene(3, 1), flow: gradient([[1e6]]), time: 90, method });
      expect(Math.max(...series['conformation.xx'])).toBeLessThan(3);
      // A spring beyond its limit would push instead of pulling.
      expect(Math.min(...series['stress.xx'])).toBeGreaterThanOrEqual(-1);
    },
  );

  it("reports Euler's rejections", async () => {
    const method = brownian({ paths: 1000, dt: 0.05, scheme: 'euler-maruyama' });
    const { warnings } = await simulate({ model: fene(10), flow: shear(10), time: 2, method });
    expect(warnings.join()).toMatch(/rejected [1-9]\d* of 40000 moves/);
  });

  it('refines Euler steps until their bias is within the error', async () => {
    const base = { model: fene(30, 2), flow: shear(2), time: 1 };
    const sampled = await simulate({
      ...base,
      tolerance: 0.02,
      method: brownian({ scheme: 'euler-maruyama' }),
    });
    expectAgreement(sampled, await simulate(base), SAMPLING_SLACK);
  });

  it.each([
    [{ tolerance: 1e-6, method: brownian() }, /can meet tolerance/],
    [{ method: brownian({ paths: 100 }) }, /method\.paths/],
    [{ method: brownian({ dt: 0.5 }) }, /method\.dt/],
  ])('says what to change when %j cannot converge', async (settings, advice) => {
    const error = await failureOf(simulate({ model: fene(10), flow: shear(5), time: 1, ...settings }));
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(advice);
    expect(error.result.final.N1).toBeGreaterThan(0);
  });
});

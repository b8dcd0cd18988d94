import { describe, expect, it } from 'vitest';

import { ConvergenceError, InputError, simulate } from '../lib/index.js';
import { toTable } from '../lib/report/table.js';
import { OPTION_VALUE, optionValue } from './geometric-motion.js';
import {
  CHAIN_CASES,
  SAMPLING_SLACK,
  THESIS,
  chain,
  expectAgreement,
  expectChainReference,
  expectWithin,
  failureOf,
  fene,
  rods,
  rootMeanSquare,
  shear,
  steps,
} from './support.js';

const mlmc = (epsilon, options) => ({ type: 'mlmc', epsilon, ...options });
const SEEDS = Array.from({ length: 24 }, (_, i) => i + 1);

describe("the thesis's results", () => {
  it.each([0.1, 0.01, 0.001, 0.0001])('Table 3.1 at epsilon %d', async (epsilon) => {
    const { value, beta, gamma } = await optionValue(epsilon, 1);
    expectWithin(value, OPTION_VALUE, 3 * epsilon);
    expectWithin(beta, 1, 0.25);
    expectWithin(gamma, 1, 1e-9);
  });

  it.each([0.1, 1, 5])('steady planar extension at rate %d', async (rate) => {
    const { final, error, converged } = await simulate({
      ...THESIS.caseAt(rate),
      time: 'steady',
      method: mlmc(0.01),
    });
    expect(converged).toBe(true);
    expectWithin(final['stress.xx'], THESIS.stressAt[rate], SAMPLING_SLACK * error['stress.xx']);
    expect(error['stress.xx']).toBeLessThan(0.03);
  });

  it.each(['predictor-corrector', 'backward-euler', 'euler-maruyama', 'adaptive-euler'])(
    'time 10 by %s',
    async (scheme) => {
      const input = { ...THESIS.caseAt(1), time: 10, samples: 3 };
      expectAgreement(
        await simulate({ ...input, method: mlmc(0.1, { scheme }) }),
        await simulate(input),
        SAMPLING_SLACK,
      );
    },
  );

  it('adaptive levels in weak flow have beta near 2, and steps that shorten as the springs stretch', async () => {
    const method = mlmc(0.02, { scheme: 'adaptive-euler' });
    const input = { ...THESIS.caseAt(0.1), time: 10, samples: 2, method };
    const { multilevel, series } = await simulate({
      ...input,
      initial: { type: 'collapsed' },
      observe: ['stepSize'],
    });
    expectWithin(multilevel.beta, 2, 0.3);
    expectWithin(multilevel.gamma, 1, 0.05);
    // At Q = 0 the rule allows b / 100.
    expectWithin(series.stepSize[0], 0.1, 1e-12);
    expect(series.stepSize[1]).toBeLessThan(0.06);
  });

  it.each([{}, { scheme: 'adaptive-euler' }, { contractionRate: 0.05 }])(
    'the growing horizon with %o',
    async (options) => {
      const method = mlmc(0.02, { steadyState: 'growing-horizon', ...options });
      const { final, error } = await simulate({ ...THESIS.caseAt(0.1), time: 'steady', method });
      expectWithin(final['stress.xx'], THESIS.stressAt[0.1], SAMPLING_SLACK * error['stress.xx']);
    },
  );

  it('the moment-generating function at rest, from a collapsed start', async () => {
    const { final, error } = await simulate({
      ...THESIS.caseAt(0),
      time: 'steady',
      initial: { type: 'collapsed' },
      observe: ['momentGenerating'],
      method: mlmc(0.02, { steadyState: 'growing-horizon' }),
    });
    for (const key of ['momentGenerating@-1', 'momentGenerating@1'])
      expectWithin(final[key], 1.41845157, SAMPLING_SLACK * error[key]);
  });
});

describe('over many seeds', () => {
  it.each([
    ['steady', 0.05],
    [2, 0.05],
  ])(
    'the root mean square error at time %s is within epsilon, and `error` covers it',
    async (time, epsilon) => {
      const input = { ...THESIS.caseAt(1), time, ...(time !== 'steady' && { samples: 2 }) };
      const exact = await simulate(input);
      const runs = [];
      for (const seed of SEEDS) runs.push(await simulate({ ...input, method: mlmc(epsilon, { seed }) }));
      for (const key of ['stress.xx', 'N1', 'conformation.xx']) {
        const misses = runs.map(({ final }) => final[key] - exact.final[key]);
        expect(rootMeanSquare(misses), key).toBeLessThan(1.3 * epsilon);
        expect(
          runs.filter(({ error }, i) => Math.abs(misses[i]) > error[key]).length,
          key,
        ).toBeLessThanOrEqual(1);
        // The standard errors are neither too small nor padded.
        expectWithin(
          rootMeanSquare(misses) / rootMeanSquare(runs.map(({ standardError }) => standardError[key])),
          1.1,
          0.6,
          key,
        );
      }
    },
  );
});

describe('a multilevel run', () => {
  const input = { ...THESIS.caseAt(1), time: 2, samples: 3 };

  it('has a table whose means add up to the result', async () => {
    const result = await simulate({ ...input, method: mlmc(0.02) });
    const { quantity, levels, cost, plainCost, saving, gamma } = result.multilevel;
    const total = (valueOf) => levels.reduce((sum, level) => sum + valueOf(level), 0);
    expectWithin(
      total(({ mean }) => mean),
      result.final[quantity],
      1e-10,
    );
    expectWithin(
      Math.sqrt(total(({ variance, samples }) => variance / samples)) / result.standardError[quantity],
      1,
      0.2,
    );
    expect(total((level) => level.samples * level.cost)).toBe(cost);
    expect(saving).toBe(plainCost / cost);
    expectWithin(gamma, 1, 1e-9);
    expect(result.case).not.toHaveProperty('tolerance');
    expect(toTable(result)).toMatch(/level +samples +mean +variance +cost +kurtosis[^]*met epsilon 2e-2/);
  });

  it('measures the kurtosis of a squared Gaussian', async () => {
    const method = { type: 'mlmc', levelPaths: [2048, 256] };
    const kurtoses = [];
    for (const seed of SEEDS) {
      const run = { model: { type: 'hookean', dim: 1 }, flow: { type: 'rest' }, time: 1, samples: 2 };
      kurtoses.push((await simulate({ ...run, method: { ...method, seed } })).multilevel.levels[0].kurtosis);
    }
    expectWithin(kurtoses.reduce((sum, value) => sum + value) / SEEDS.length, 15, 3);
  });

  it.each([{}, { scheme: 'adaptive-euler' }, { refinement: 4 }])(
    'gives the same bits again, on any threads, with %o',
    async (options) => {
      const first = await simulate({ ...input, method: mlmc(0.05, options) }, { threads: 1 });
      const second = await simulate(first.case, { threads: 2 });
      expect([second.final, second.multilevel]).toEqual([first.final, first.multilevel]);
      expectAgreement(first, await simulate(input), SAMPLING_SLACK);
    },
  );

  it.each([
    { flow: { type: 'oscillatory', strain: 2, omega: 2 }, time: 'periodic', samples: 5 },
    { flow: steps([shear(3), 1], [{ type: 'rest' }, 0.5]), samples: 4 },
    { flow: shear(1e-4), time: 1, samples: 3 },
  ])('meets a relative tolerance when it has no epsilon %#', async (flow) => {
    const run = { model: fene(10), ...flow };
    const result = await simulate({ ...run, tolerance: 0.05, method: { type: 'mlmc' } });
    expect(result.converged).toBe(true);
    expectAgreement(result, await simulate(run), SAMPLING_SLACK);
  });

  it.each(['rouse5-shear-startup', 'fene3-b20-uniaxial', 'fene3-b2.5-planar-2d', 'kramers3-uniaxial'])(
    'samples %s',
    async (id) => {
      const reference = CHAIN_CASES.find((other) => other.id === id);
      expectChainReference(await simulate({ ...reference.case, method: mlmc(0.1) }), reference);
    },
  );

  it('sees the bias of adaptive steps where the outputs are closer than they are', async () => {
    const run = { model: { type: 'hookean' }, flow: { type: 'uniaxial', rate: 2 }, time: 1 };
    const { final, error } = await simulate({ ...run, method: mlmc(0.1, { scheme: 'adaptive-euler' }) });
    expectWithin(final['stress.xx'], (4 * Math.exp(3) - 4) / 3, error['stress.xx']);
  });

  it('has nothing to warn of at rest', async () => {
    const run = { model: chain('fene', 4, 13), flow: { type: 'rest' }, time: 'steady' };
    expect((await simulate({ ...run, method: mlmc(0.1) })).warnings).toEqual([]);
  });

  it('warns of heavy tails, and of a variance that does not fall', async () => {
    const bistable = await simulate({
      ...THESIS.caseAt(1),
      time: 20,
      samples: 2,
      method: mlmc(0.2, { dt: 0.02 }),
    });
    expect(bistable.warnings.join()).toMatch(/kurtosis/);
    const method = { type: 'mlmc', stress: 'filtered', levelPaths: [1024, 1024, 1024] };
    const noisy = await simulate({ model: rods(3), flow: shear(1), time: 0.05, samples: 2, method });
    expect(noisy.warnings.join()).toMatch(/falls more slowly.*brownian/);
    expect(noisy.converged).toBeNull();
  });

  it('fails at once, with its pilot, where epsilon is out of reach', async () => {
    const error = await failureOf(simulate({ ...input, method: mlmc(1e-6) }));
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/did not meet epsilon 0\.000001.*Allow \d+ times the error/);
    expect(error.result.multilevel.levels).toHaveLength(3);
  });

  const steady = { time: 'steady', samples: undefined };
  it.each([
    [{ method: mlmc(0) }, /^method\.epsilon/],
    [{ method: mlmc(0.1, { refinement: 3 }) }, /^method\.refinement: expected 2 or 4/],
    [{ method: mlmc(0.1, { steadyState: 'time-average' }) }, /^method\.steadyState: expected none/],
    [
      { ...steady, method: mlmc(0.1, { steadyState: 'growing-horizon' }) },
      /^method\.steadyState: .*below 0\.5, got 1/,
    ],
    [{ ...steady, method: mlmc(0.1, { contractionRate: 0.1 }) }, /^method\.contractionRate: expected none/],
    [{ method: mlmc(0.1, { levelPaths: [256, 256] }) }, /^method\.epsilon: expected none/],
    [
      { method: { type: 'mlmc', levelPaths: [256, 100] } },
      /^method\.levelPaths\[1\]: expected a multiple of 256/,
    ],
    [
      { model: chain('fene', 3, 2, 2), method: mlmc(0.1, { scheme: 'adaptive-euler' }) },
      /^model\.b: .*infinitely many steps/,
    ],
    [{ method: mlmc(0.1, { scheme: 'adaptive-euler', controlVariate: true }) }, /^method\.controlVariate/],
    [{ model: { type: 'fene-p', b: 10, dim: 2 }, method: mlmc(0.1) }, /^method\.type/],
  ])('refuses bad input by name %#', async (change, message) => {
    const error = await failureOf(simulate({ ...input, ...change }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

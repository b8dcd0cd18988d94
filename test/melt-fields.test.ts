import { describe, expect, it } from 'vitest';

import { createField, simulate } from '../lib/index.js';
import { deformationFields, doiEdwards, meadLarsonDoi, ottinger, singleMode } from './melt-support.js';
import {
  GENERAL_KAPPA,
  SAMPLING_SLACK,
  expectAgreement,
  expectWithin,
  failureOf,
  gradient,
  shear,
  steps,
} from './support.js';

describe.each([doiEdwards, singleMode, meadLarsonDoi(8)])('deformation fields of $type', (model) => {
  it.each([
    { flow: shear(10), time: 0.6 },
    { flow: { type: 'uniaxial', rate: 6 }, time: 'steady' },
    { flow: steps([gradient(GENERAL_KAPPA), 1], [shear(-5), 0.3], [{ type: 'rest' }, 0.5]) },
    { flow: { type: 'oscillatory', strain: 1, omega: 2 }, time: 2 },
  ])('agree with the memory integral in %j', async (input) => {
    expectAgreement(
      await simulate({ model, ...input, method: deformationFields() }),
      await simulate({ model, ...input }),
    );
  });

  it('are of at least second order in their ages', async () => {
    const input = { model, flow: shear(6), time: 0.8 };
    const exact = (await simulate(input)).series.N1;
    const errorWith = async (ages) => {
      const { series } = await simulate({ ...input, method: deformationFields({ ages }) });
      return Math.max(...series.N1.map((value, i) => Math.abs(value - exact[i])));
    };
    expect(await errorWith(30)).toBeGreaterThan(16 * (await errorWith(160)));
  });

  it('are what a field of it is, with each point under its own gradient', async () => {
    const rates = Array.from({ length: 11 }, (_, i) => 3 * i - 9);
    const field = createField({ model, points: rates.length });
    const kappa = Float64Array.from(rates.flatMap((rate) => [0, 0, 0, 0, 0, rate, 0, 0, 0]));
    for (let step = 0; step < 20; step++) await field.advance(kappa, 0.02);
    for (const [point, rate] of rates.entries()) {
      const { final } = await simulate({ model, flow: shear(rate), time: 0.4, samples: 2 });
      expectWithin(field.stress[6 * point + 5], final['stress.xy'], 2e-3);
    }
    field.dispose();
  });
});

it('deformation fields fail where a flow may undo more strain than they keep', async () => {
  const flow = steps(...[1e4, -1e4].map((rate) => [{ type: 'planar', rate }, 0.002]));
  const { message } = await failureOf(simulate({ model: doiEdwards, flow, method: deformationFields() }));
  expect(message).toMatch(/Hencky strain.*Try method memory-integral/);
});

it('frozen memory is exact in a steady state, and says that it is not in a start-up', async () => {
  const input = { model: meadLarsonDoi(), flow: shear(10) };
  const method = deformationFields({ memory: 'frozen' });
  expectAgreement(
    await simulate({ ...input, time: 'steady', method }),
    await simulate({ ...input, time: 'steady' }),
  );
  const [frozen, exact] = [
    await simulate({ ...input, time: 2, method }),
    await simulate({ ...input, time: 2 }),
  ];
  const gaps = exact.series['stress.xy'].map(
    (value, i) => Math.abs(frozen.series['stress.xy'][i] / value - 1) || 0,
  );
  expectWithin(Math.max(...gaps), 0.018, 0.002);
  expect(frozen.warnings.join()).toMatch(/different model/);
});

describe.each([doiEdwards, singleMode, ottinger({ tauRatio: 21 })])('Brownian segments of $type', (model) => {
  it.each([
    { flow: shear(10), time: 0.3 },
    { flow: { type: 'uniaxial', rate: 15 }, time: 0.15 },
    { flow: steps([shear(10), 0.3], [shear(-10), 0.1], [{ type: 'rest' }, 0.1]) },
  ])('agree with the default method in %j', async (input) => {
    const exact = await simulate({ model, ...input, samples: 2, tolerance: 1e-4 });
    const sampled = await simulate({
      model,
      ...input,
      samples: 2,
      tolerance: 0.08,
      method: { type: 'brownian' },
    });
    for (const [key, error] of Object.entries(sampled.error))
      expectWithin(sampled.final[key], exact.final[key], SAMPLING_SLACK * error + exact.error[key], key);
  });
});

it('Brownian segments see the ends that they touch within a step', async () => {
  const flow = steps([{ type: 'uniaxial', rate: 1e5 }, 2e-5], [{ type: 'rest' }, 0.2]);
  const method = { type: 'brownian', paths: 200_000, dt: 0.05, stepStrain: 0.02 };
  const [sampled, exact] = [
    await simulate({ model: doiEdwards, flow, method }),
    await simulate({ model: doiEdwards, flow }),
  ];
  expectWithin(sampled.final.N1, exact.final.N1, SAMPLING_SLACK * sampled.error.N1);
});

describe('a melt in a channel', () => {
  it('balances the force with its steady shear stress', async () => {
    const flow = { type: 'poiseuille', Re: 0, Wi: 0.1, solventFraction: 0.2 };
    const { probes, error, warnings } = await simulate({
      model: doiEdwards,
      flow,
      time: 'steady',
      probes: [0.2],
    });
    const modulus = 0.8 / (0.1 * (Math.PI ** 2 / 12));
    const rate = (12 * 0.3 - modulus * probes['stress.xy'][0]) / 0.2;
    const { final } = await simulate({ model: doiEdwards, flow: shear(0.1 * rate), time: 'steady' });
    expectWithin(probes['stress.xy'][0], final['stress.xy'], 5 * error['stress.xy']);
    expect(warnings).toEqual([]);
  });

  it.each([
    [{ type: 'couette', Wi: 10, solventFraction: 0.01 }, true],
    [{ type: 'couette', Wi: 2, solventFraction: 0.01 }, false],
    [{ type: 'couette', Wi: 10, solventFraction: 0.2 }, false],
    [{ type: 'poiseuille', Wi: 0.2, solventFraction: 0.01 }, true],
    [{ type: 'poiseuille', Wi: 0.1, solventFraction: 0.01 }, false],
  ])('%j is past the maximum of the stress: %s', async (flow, isPast) => {
    const { warnings } = await simulate({
      model: doiEdwards,
      flow: { Re: 1, ...flow },
      time: 0.01,
      tolerance: 0.1,
    });
    expect(/maximum of shear stress.*too little solvent/.test(warnings.join())).toBe(isPast);
  });
});

it.each([doiEdwards, meadLarsonDoi(3), ottinger({ tauRatio: 3 })])(
  '$type is carried round concentric cylinders with the stress of simple shear',
  async (model) => {
    const { probes } = await simulate({
      model,
      flow: {
        type: 'eccentric-cylinders',
        innerRadius: 1,
        outerRadius: 2,
        offset: 0,
        Wi: 1.5,
        solventFraction: 1,
        refine: 0,
        dt: 0.04,
      },
      method: model.type === 'ottinger' ? { type: 'spectral', degree: 8 } : deformationFields({ ages: 20 }),
      time: 1,
      samples: 2,
      probes: [[0, 1.5]],
    });
    // With no polymer in the balance, the shear rate is 8 / 3r².
    const { final } = await simulate({ model, flow: shear((1.5 * 8) / (3 * 1.5 ** 2)), time: 1 / 1.5 });
    for (const key of ['stress.xy', 'N1']) expectWithin(probes[key][0], final[key], 0.01, key);
    if (final.stretch) expectWithin(probes.stretch[0], final.stretch, 0.002);
  },
);

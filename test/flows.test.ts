import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { SAMPLING_SLACK, expectAgreement, expectWithin, fene, shear, steps } from './support.js';

const hookean = { type: 'hookean' };
const rest = { type: 'rest' };
const oscillatory = (strain, omega) => ({ type: 'oscillatory', strain, omega });

describe('oscillatory shear', () => {
  it.each([0.01, 1, 30, 500])('gives the Maxwell moduli of Hookean dumbbells at omega %d', async (omega) => {
    const strain = 2;
    const { final, error, time } = await simulate({
      model: hookean,
      flow: oscillatory(strain, omega),
      time: 'periodic',
    });
    const storage = omega ** 2 / (1 + omega ** 2);
    expectWithin(final.storageModulus, storage, error.storageModulus);
    expectWithin(final.lossModulus, storage / omega, error.lossModulus);
    expectWithin(final.meanN1, strain ** 2 * storage, error.meanN1);
    expectWithin(final.storageModulus3, 0, error.storageModulus3);
    expectWithin(final.meanShearStress, 0, error.meanShearStress);
    expect(time.at(-1)).toBe(final.period);
    expect(final.period).toBe((2 * Math.PI) / omega);
  });

  it('follows the closed form from rest', async () => {
    const [strain, omega] = [0.7, 3];
    const { time, series } = await simulate({ model: hookean, flow: oscillatory(strain, omega), time: 5 });
    const exact = (t) =>
      ((strain * omega) / (1 + omega ** 2)) *
      (Math.cos(omega * t) + omega * Math.sin(omega * t) - Math.exp(-t));
    time.forEach((t, i) => expectWithin(series['stress.xy'][i], exact(t), 1e-6));
  });

  it.each([0.3, 4, 40])(
    'matches the linear response of FENE dumbbells to start-up at omega %d',
    async (omega) => {
      // G* = i omega (eta0 - i omega × the transform of eta0 - eta(t)), with eta(t) from the implicit stepper.
      const [model, end, intervals] = [fene(12), 24, 24000];
      const startUp = await simulate({
        model,
        flow: shear(1e-5),
        time: end,
        samples: intervals + 1,
        tolerance: 1e-8,
      });
      const eta0 = 12 / 17;
      const transform = (wave) =>
        startUp.series.viscosity.reduce((total, eta, i) => {
          const simpson = i === 0 || i === intervals ? 1 : 2 + 2 * (i % 2);
          return total + (simpson * end * (eta0 - eta) * wave(omega * startUp.time[i])) / (3 * intervals);
        }, 0);
      const { final } = await simulate({ model, flow: oscillatory(1e-5, omega), time: 'periodic' });
      expectWithin(final.storageModulus, omega ** 2 * transform(Math.cos), 3e-6);
      expectWithin(final.lossModulus, omega * (eta0 - omega * transform(Math.sin)), 3e-6);
    },
  );

  it('has third harmonics that grow as the square of the strain', async () => {
    const third = async (strain) =>
      (await simulate({ model: fene(10), flow: oscillatory(strain, 1), time: 'periodic', tolerance: 1e-8 }))
        .final.lossModulus3;
    expectWithin((await third(0.04)) / (await third(0.02)), 4, 0.01);
  });

  it('reaches by shooting the state that waiting reaches', async () => {
    const base = { model: fene(10, 2), flow: oscillatory(1.5, 2 * Math.PI) };
    expectAgreement(await simulate({ ...base, time: 20 }), await simulate({ ...base, time: 'periodic' }));
  });

  it('gives the same cycle by Brownian dynamics', async () => {
    const base = { model: fene(10), flow: oscillatory(3, 1), time: 'periodic' };
    const sampled = await simulate({ ...base, tolerance: 0.03, method: { type: 'brownian' } });
    expectAgreement(sampled, await simulate(base), SAMPLING_SLACK);
    expect(sampled.error.lossModulus3).toBeLessThan(0.2 * Math.abs(sampled.final.lossModulus3));
  });
});

describe('steps', () => {
  it('carry the state through reversal and cessation', async () => {
    const flow = steps([shear(2), 1], [shear(-3), 0.5], [rest, 2]);
    const { final, error, case: filled } = await simulate({ model: hookean, flow });
    const reversed = -3 + (3 - 2 * Math.expm1(-1)) * Math.exp(-0.5);
    expectWithin(final['stress.xy'], reversed * Math.exp(-2), error['stress.xy']);
    expect(filled.time).toBe(3.5);
  });

  it('change nothing when they only cut a flow in pieces', async () => {
    const whole = await simulate({ model: fene(20), flow: shear(4), time: 0.6 });
    const flow = steps([shear(4), 0.1], [shear(4), 0.2], [shear(4), 0.3]);
    expectAgreement(await simulate({ model: fene(20), flow, time: 0.6 }), whole);
  });

  it('keep a short step after a long one', async () => {
    const { final, error } = await simulate({ model: hookean, flow: steps([rest, 1e6], [shear(1e6), 1e-6]) });
    expectWithin(final['stress.xy'], -1e6 * Math.expm1(-1e-6), error['stress.xy']);
  });

  it('can be cut short', async () => {
    const cut = await simulate({ model: fene(20), flow: steps([shear(4), 1], [rest, 5]), time: 0.5 });
    expectAgreement(cut, await simulate({ model: fene(20), flow: shear(4), time: 0.5 }));
  });

  it.each([
    ['cessation', steps([{ type: 'uniaxial', rate: 2 }, 1.5], [rest, 0.4])],
    [
      'flows with no common axis',
      steps([{ type: 'biaxial', rate: 1 }, 1], [shear(3), 0.7], [oscillatory(1, 4), 1]),
    ],
  ])('agree between the methods in %s', async (_, flow) => {
    const sampled = await simulate({ model: fene(10), flow, tolerance: 0.03, method: { type: 'brownian' } });
    expectAgreement(sampled, await simulate({ model: fene(10), flow }), SAMPLING_SLACK);
  });

  it('converge when the stress has relaxed to nothing', async () => {
    const { final, error } = await simulate({
      model: fene(20),
      flow: steps([shear(4), 2], [rest, 200]),
      samples: [202],
    });
    expectWithin(final['stress.xy'], 0, error['stress.xy']);
    expectWithin(final['conformation.xx'], 20 / 25, error['conformation.xx']);
  });
});

describe('output times', () => {
  it('may be listed, and need not include the end', async () => {
    const { time, series, final } = await simulate({
      model: hookean,
      flow: shear(1),
      time: 2,
      samples: [0, 0.25, 1],
    });
    expect([...time]).toEqual([0, 0.25, 1]);
    time.forEach((t, i) => expectWithin(series.viscosity[i], -Math.expm1(-t), 1e-6));
    expectWithin(final.viscosity, -Math.expm1(-2), 1e-6);
  });
});

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { toSvg } from '../lib/report/plot.js';
import { confined, expectSteadyRow } from './confined-support.js';
import {
  SAMPLING_SLACK,
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  logUniform,
  uniform,
} from './support.js';

const spectral = (degree) => ({ type: 'spectral', degree });
const hookean = { type: 'hookean', dim: 2 };

it.each([0, 0.2, 1])('the steady flow at confinement %d is that of an independent solution', expectSteadyRow);

describe('at rest', () => {
  it('the beads and the stress have the profiles of the bulk density, cut off by the walls', async () => {
    const { probes } = await simulate({
      ...confined(0.1, { force: 0 }),
      time: 'steady',
      probes: [0, -1, 0.9],
    });
    const bulk = 1 / (1 - 0.033837890625);
    [bulk, bulk / 2, 0.908662].forEach((value, i) => expectWithin(probes.density[i], value, 1e-6));
    expectWithin(probes['springStress.xx'][2], 0.974743, 1e-6);
    expectWithin(probes['springStress.yy'][2], 0.782301, 1e-6);
  });

  it('a sample keeps that density', async () => {
    const input = {
      ...confined(0.3, { force: 0 }),
      time: 0.5,
      samples: 2,
      probes: [0],
      method: { type: 'brownian' },
    };
    const { final, error } = await simulate(input);
    expectWithin(final['density@0'], 1 / (1 - 0.3 * 0.33837890625), SAMPLING_SLACK * error.density);
    expect(error.density).toBeLessThan(0.06);
  });

  it('the normal stress is the same across the gap, however narrow', () =>
    forAll(fc.tuple(logUniform(2.5, 1e5), logUniform(0.01, 10)), 15, async ([b, confinement]) => {
      const input = {
        ...confined(confinement, { force: 0, modes: 2 }),
        model: fene(b, 2),
        method: spectral(2),
        time: 'steady',
      };
      const { profile, final } = await simulate(input);
      for (const value of profile['stress.yy']) expectWithin(value, final['stress.yy'], 1e-7);
    }));
});

it('the stress that each spring spreads along itself balances the force', () =>
  forAll(fc.tuple(logUniform(3, 50), uniform(0.3, 2), uniform(-2, 2)), 4, async ([b, confinement, force]) => {
    const flow = { force, solventViscosity: 1, modes: 12 };
    const input = { ...confined(confinement, flow), model: fene(b, 2), method: spectral(10), time: 'steady' };
    const { probes } = await simulate({ ...input, probes: [0.599, 0.6, 0.601] });
    const rate = (probes['velocity.x'][2] - probes['velocity.x'][0]) / 0.002;
    expectWithin(rate + probes['stress.xy'][1], -0.6 * force, 1e-3 * Math.abs(force));
  }));

it.each([fene(9, 2), hookean])(
  'with no confinement, the start-up of $type is that of the ordinary channel',
  async (model) => {
    const timing = { model, time: 0.8, samples: [0.1, 0.8], tolerance: 1e-4 };
    const own = await simulate({ ...confined(0), ...timing, probes: [0] });
    // That gap has the width 1.
    const flow = { type: 'poiseuille', Re: 0, Wi: 1, solventFraction: 0.2, modulus: 1, force: 4 };
    const usual = await simulate({ ...timing, flow, probes: [0.5] });
    const bound = own.error['velocity.x'] + 2 * usual.error['velocity.x'];
    expectWithin(own.probes['velocity.x'][0], 2 * usual.probes['velocity.x'][0], bound);
    expectWithin(own.series.flowRate[0], 4 * usual.series.flowRate[0], 2e-4 * own.series.flowRate[0]);
    expectWithin(own.final.N1, usual.final.N1, own.error.N1 + usual.error.N1);
  },
);

it('the weight of the basis does not change the answer', async () => {
  const flowRateAt = async (weightExponent) =>
    (
      await simulate({
        ...confined(1, { modes: 5, steps: 100 }),
        method: { ...spectral(16), weightExponent },
        time: 0.5,
        samples: 2,
      })
    ).final.flowRate;
  for (const exponent of [1.5, 3]) expectWithin(await flowRateAt(exponent), await flowRateAt(4.5), 1e-4);
});

it('the elements are of order 7 or more', async () => {
  const flowRateAt = async (modes) =>
    (await simulate({ ...confined(0.2, { modes }), method: spectral(6), time: 'steady' })).final.flowRate;
  const rates = [await flowRateAt(12), await flowRateAt(24), await flowRateAt(96)];
  expect(Math.log2(Math.abs((rates[0] - rates[2]) / (rates[1] - rates[2])))).toBeGreaterThan(7);
});

// The dumbbells at a wall see a uniform shear, so their layer is the same but for its width.
it('the slip is in proportion to a small confinement, and a wall has half the beads', async () => {
  const run = (confinement) =>
    simulate({ ...confined(confinement, { modes: 72 }), method: spectral(6), time: 'steady', probes: [1] });
  const bulk = (await run(0)).final.flowRate;
  const [wide, widest] = [await run(1e-4), await run(1e-6)];
  expectWithin((100 * (widest.final.flowRate - bulk)) / (wide.final.flowRate - bulk), 1, 1e-2);
  expectWithin(widest.probes.density[0], 0.5, 1e-5);
});

it('a steady state is found where the solvent bears little of the stress', async () => {
  const input = { ...confined(1, { solventViscosity: 0.02, force: 0.5, modes: 12 }), method: spectral(8) };
  const marched = await simulate({ ...input, flow: { ...input.flow, steps: 8000 }, time: 20, samples: 2 });
  expectWithin((await simulate({ ...input, time: 'steady' })).final.flowRate, marched.final.flowRate, 1e-6);
});

it('the steps are of second order, and end at the steady state', async () => {
  const run = (steps, time) =>
    simulate({
      ...confined(1, { modes: 5, steps }),
      method: spectral(8),
      time,
      ...(steps && { samples: 2 }),
    });
  const rates = [];
  for (const steps of [100, 200, 400]) rates.push((await run(steps, 0.5)).final.flowRate);
  expectWithin(Math.log2((rates[0] - rates[1]) / (rates[1] - rates[2])), 2, 0.1);
  expectWithin((await run(2000, 20)).final.flowRate, (await run(undefined, 'steady')).final.flowRate, 1e-7);
});

it.each([
  [fene(9, 2), 1, 1],
  [hookean, 0.4, 0.5],
])('Brownian dynamics agrees with the density for %j at confinement %d', async (model, confinement, time) => {
  const input = { ...confined(confinement), model, time, samples: 3, probes: [0, 0.8, 1] };
  const sampled = await simulate({ ...input, method: { type: 'brownian' } });
  const exact = await simulate(input);
  expect(sampled.converged).toBe(true);
  expectAgreement(sampled, exact, SAMPLING_SLACK);
  expectWithin(sampled.final.flowRate, exact.final.flowRate, 0.02 * exact.final.flowRate);
});

it.each([spectral(6), { type: 'brownian', paths: 81920 }])(
  'the case of a result by $type gives its bits on any threads',
  async (method) => {
    const result = await simulate(
      { ...confined(0.5, { modes: 4, steps: 12 }), method, time: 0.1, samples: 3 },
      { threads: 2 },
    );
    const again = await simulate(result.case, { threads: 1 });
    expect([again.final, again.profile]).toEqual([result.final, result.profile]);
    expect(await toSvg(result)).toContain('density of beads');
  },
);

it.each([
  [{ model: fene(9, 3) }, 'flow.type'],
  [{ model: { type: 'fene-p', b: 9, dim: 2 } }, 'flow.type'],
  [{ model: fene(2, 2) }, 'model.b'],
  [{ method: { type: 'mlmc' } }, 'method.type'],
  [{ method: { type: 'spectral', weightExponent: 5 } }, 'method.weightExponent'],
  [{ method: { type: 'spectral', maxOrder: 4 } }, 'method.maxOrder'],
  [{ method: { type: 'brownian', dt: 0.01 } }, 'method.dt'],
  [{ method: { type: 'brownian', paths: 1000 } }, 'method.paths'],
  [{ probes: [[0, 0]] }, 'probes[0]'],
  [{ ...confined(0.1, { steps: 2 }) }, 'flow.steps'],
  [{ ...confined(0.1, { steps: 9999 }), time: 'steady' }, 'flow.steps'],
  [{ initial: { type: 'stretched' } }, 'initial.type'],
])('%j is refused at %s', async (change, field) => {
  const error = await failureOf(simulate({ ...confined(0.1), time: 1, ...change }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

import { describe, expect, it } from 'vitest';

import { Gauges } from '../lib/flows/channel/gauges.js';
import { fluidOf } from '../lib/flows/resolved/parameters.js';
import { HALF_SLIT } from '../lib/flows/spurt/cells.js';
import { SlowLoading } from '../lib/flows/spurt/slow-loading.js';
import { InputError, simulate } from '../lib/index.js';
import { hookean } from '../lib/models/hookean.js';
import { SLIT_STATES, inSlit } from './spurt-support.js';
import { expectWithin, failureOf, shear } from './support.js';

describe('slow loading', () => {
  it.each(SLIT_STATES)('through the forces %j leaves the kink at %d', async (force, kink, speed) => {
    const { final, probes } = await inSlit(
      { force, points: 24, steps: 24 },
      { method: { type: 'spectral', degree: 32 } },
    );
    expectWithin(final.topStress, 0.355153, 1e-5);
    expectWithin(final.bottomStress, 0.317799, 1e-5);
    expectWithin(probes['velocity.x'][0], speed, 1e-4 * speed);
    if (kink) expectWithin(final.kink, kink, 2e-5);
    else expect(final).not.toHaveProperty('kink');
  });

  it('has no loop just above the diffusivity 0.002399, and one just below', async () => {
    const topAt = async (diffusivity) =>
      (
        await inSlit(
          { Wi: 1 / diffusivity, force: 0.9, points: 24, steps: 24 },
          { method: { type: 'spectral', degree: 24 } },
        )
      ).final.topStress;
    expect(await topAt(0.00241)).toBeUndefined();
    expect(await topAt(0.00239)).toBeGreaterThan(0.3);
  });

  // Its steady stress is rate / (1 + rate²), and its solvent has the viscosity 1/20.
  it('gives the thresholds and the kink of the Johnson-Segalman fluid', async () => {
    const model = hookean.create({ dim: 2 }, {});
    const fluid = fluidOf({ Re: 0, Wi: 1, solventFraction: 0.05, modulus: 1 }, model);
    const tensors = [0, 1].map(() => new Float64Array(6 * 48));
    const advance = async (kappa) => {
      for (let point = 0; point < 48; point++)
        tensors[0][6 * point + 3] = kappa[9 * point + 1] / (1 + kappa[9 * point + 1] ** 2);
    };
    const loading = new SlowLoading(fluid, new Gauges(model, { time: 'steady' }, HALF_SLIT, true), [1.5]);
    const survey = await loading.run({ tensors, advance }, { points: 48, steps: 1 }, () => undefined);
    for (const [key, value] of Object.entries({ topStress: 0.55281, bottomStress: 0.43521, kink: 0.36854 }))
      expectWithin(survey[key].atEnd[0], value, 1e-5, key);
  });

  it('of a fluid with no loop is steady Poiseuille flow', async () => {
    const fluid = { Wi: 2, solventFraction: 0.3, force: 5 };
    const common = { model: { type: 'fene-p', b: 10 }, time: 'steady', tolerance: 1e-6 };
    const slit = await simulate({ ...common, flow: { type: 'spurt', ...fluid }, probes: [0.2] });
    const channel = await simulate({
      ...common,
      flow: { type: 'poiseuille', Re: 0, ...fluid },
      probes: [0.7],
    });
    for (const key of ['flowRate', 'N1', 'velocity.x@', 'stress.xy@']) {
      const [own, other] = key.endsWith('@') ? [`${key}0.2`, `${key}0.7`] : [key, key];
      expectWithin(slit.final[own], channel.final[other], slit.error[own] + channel.error[other], key);
    }
  });
});

it('the shear stress of dilute rods peaks at 0.3439414, at the rate 10.604', async () => {
  const stressAt = async (rate) =>
    (await simulate({ model: { type: 'doi' }, flow: shear(rate), time: 'steady', tolerance: 1e-10 })).final[
      'stress.xy'
    ];
  const [below, peak, above] = [await stressAt(10.504), await stressAt(10.604), await stressAt(10.704)];
  expectWithin(peak, 0.3439414, 1e-7);
  expectWithin((0.05 * (above - below)) / (2 * peak - above - below), 0, 2e-3);
});

describe('a start-up', () => {
  // Oldroyd-B is linear in shear: with the force t, the polymer's stress is -y s, where s' = t - 2 s.
  it('under a rising force is that of the exact solution', async () => {
    const flow = { type: 'spurt', Wi: 1, solventFraction: 0.5, force: [2], forceTimes: [2] };
    const { probes, error } = await simulate({
      model: { type: 'hookean' },
      flow,
      time: 2,
      probes: [0.1],
      tolerance: 1e-3,
    });
    const polymer = 1 - 1 / 4 + Math.exp(-4) / 4;
    expectWithin(probes['velocity.x'][0], (2 - polymer) * (0.25 - 0.01), error['velocity.x']);
    expectWithin(probes['stress.xy'][0], -0.2 * polymer, error['stress.xy']);
  });

  it('feels a pulse of the force that is far shorter than its steps', async () => {
    const flow = {
      type: 'spurt',
      Wi: 1,
      solventFraction: 0.5,
      force: [1, 1, 5, 1],
      forceTimes: [0, 9.7, 9.72, 9.74],
    };
    const { probes, error } = await simulate({
      model: { type: 'hookean' },
      flow,
      time: 10,
      probes: [0.25],
      tolerance: 1e-3,
    });
    const ofPulse = 0.08 * Math.exp(-2 * 0.28) * (Math.sinh(0.02) / 0.02) ** 2;
    expectWithin(probes['stress.xy'][0], -0.5 * (0.5 + ofPulse), error['stress.xy']);
  });

  it('that loads slowly ends in the state of slow loading, within a cell', async () => {
    const [fluid, method] = [
      { Wi: 600, force: [0.8] },
      { type: 'spectral', degree: 20 },
    ];
    const steady = await inSlit({ ...fluid, points: 24, steps: 24 }, { method });
    const probes = [0, steady.final.kink - 1 / 64, steady.final.kink + 1 / 64];
    const run = await inSlit(
      { ...fluid, forceTimes: [5000], points: 32, steps: 14_000 },
      { method, probes, time: 8000, samples: 2 },
    );
    const [, slow, fast] = run.probes.shearRate;
    expect(fast / slow).toBeGreaterThan(5);
    expectWithin(run.probes['velocity.x'][0], steady.probes['velocity.x'][0], (slow - fast) / 128);
  });
});

it.each([
  [{ force: [1, 2] }, { time: 1 }, 'flow.forceTimes'],
  [{ force: [1, 2], forceTimes: [1, 0.5] }, { time: 1 }, 'flow.forceTimes'],
  [{ force: 1, forceTimes: [1] }, {}, 'flow.forceTimes'],
  [{ force: [1, 0] }, {}, 'flow.force'],
  [{ force: 1 }, { model: { type: 'doi', U: 8 } }, 'time'],
  [{ force: 1 }, { probes: [0.6] }, 'probes[0]'],
])('%j with %j is refused at %s', async (flow, more, field) => {
  const error = await failureOf(inSlit(flow, more));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

describe('shear bands in the plane', () => {
  const level = {
    type: 'shear-bands',
    solventFraction: 0.5,
    waves: [{ number: 1, amplitude: 0 }],
    refine: -2,
    dt: 0.1,
  };

  it.each([
    [{ type: 'fibre', dim: 2, shape: 0.9, interaction: 0.01 }, 0.1, 'orientation.xy'],
    [{ type: 'hookean' }, 1, 'N1'],
    [{ type: 'doi', U: 4.3 }, 0.02, 'stress.xy'],
  ])('of %j have settled, however slowly they do', async (model, rate, key) => {
    const { final } = await simulate({
      model,
      flow: { ...level, Wi: 1, modulus: 0, rates: [rate, rate] },
      time: 0.1,
      samples: 2,
      tolerance: 1e-4,
    });
    const exact = (await simulate({ model, flow: shear(rate), time: 'steady' })).final[key];
    expectWithin(final[key], exact, 1e-4 * Math.abs(exact));
  });

  it.each([
    [{ rates: [0, 0] }, 'flow.rates'],
    [{ rates: [1, 2], transport: 'lagrangian' }, 'flow.transport'],
  ])('refuse %j at %s', async (flow, field) => {
    const error = await failureOf(
      simulate({ model: { type: 'doi' }, flow: { ...level, Wi: 1, ...flow }, time: 1 }),
    );
    expect(error.field).toBe(field);
  });

  // Each band of an Oldroyd-B fluid starts with the stress of its own rate, and their difference decays at the rate 1 / (Wi beta).
  it('start from the states of their rates', async () => {
    const flow = {
      type: 'shear-bands',
      Wi: 2,
      solventFraction: 0.5,
      rates: [0.2, 0.5],
      interface: 0.5,
      waves: [{ number: 1, amplitude: 0 }],
    };
    const probes = [[1, 0.2], [1, 0.8]]; // prettier-ignore
    const run = await simulate({
      model: { type: 'hookean' },
      flow: { ...flow, refine: -1, dt: 0.02 },
      time: 1,
      samples: 2,
      probes,
    });
    const [lower, upper] = run.probes['stress.xy'];
    expectWithin((lower + upper) / 2, 0.7, 1e-3);
    expectWithin(upper - lower, 0.6 * Math.exp(-1), 1e-3);
  });
});

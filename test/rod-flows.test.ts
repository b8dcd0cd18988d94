import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { cells, closed, doi, fibre, nematic, spectral } from './rod-support.js';
import { SAMPLING_SLACK, brownian, expectWithin, shear } from './support.js';

const KEYS = ['stress.xy', 'N1', 'orientation.xx', 'orientation.xy', 'order'];

describe('in a channel', () => {
  it('nematic rods without inertia shear as in a rheometer, viscous stress and all', async () => {
    const input = { model: doi({ U: 6, viscous: 0.5 }), initial: nematic([1, 0, 0]) };
    const channel = await simulate({
      ...input,
      flow: { type: 'couette', Re: 0, Wi: 4, solventFraction: 0.5 },
      time: 4,
      probes: [0.3],
    });
    const { final, series } = await simulate({ ...input, flow: shear(4), time: 1 });
    for (const key of KEYS) expectWithin(channel.probes[key][0], final[key], channel.error[key] + 1e-6, key);
    expectWithin(channel.series['stress.xy'][0], series['stress.xy'][0], 1e-4);
  });

  it('fibres start with their isotropic viscosity, and end with that of steady shear', async () => {
    const model = fibre({ interaction: 0.05, particleNumber: 30 });
    const flow = { type: 'poiseuille', Re: 0 };
    const { series } = await simulate({ model, flow, time: 0.05, tolerance: 0.01 });
    expectWithin(series.flowRate[0], 1, 1e-12);
    const steady = await simulate({ model, flow, time: 'steady', probes: [0.2, 0.8], tolerance: 0.01 });
    const { final } = await simulate({ model, flow: shear(1), time: 'steady' });
    expectWithin(steady.final.flowRate, 5 / (1 + final.viscosity), steady.error.flowRate + 1e-6);
    [1, -1].forEach((sign, probe) =>
      expectWithin(
        steady.probes['orientation.xy'][probe],
        sign * final['orientation.xy'],
        steady.error['orientation.xy'] + 1e-6,
      ),
    );
  });

  it('a viscous stress of a hundred times the solvent is stable, and of second order in time', async () => {
    const model = fibre({ shape: 0.95, particleNumber: 750 });
    const rates = [];
    for (const steps of [400, 800, 1600]) {
      const flow = { type: 'poiseuille', Re: 1, points: 12, steps };
      rates.push((await simulate({ model, flow, time: 0.5, samples: 2 })).final.flowRate);
    }
    expectWithin(Math.log2((rates[0] - rates[1]) / (rates[1] - rates[2])), 2, 0.15);
  });
});

describe('in a plane flow', () => {
  const model = fibre({ interaction: 0.05, particleNumber: 20 });
  const around = (dt, method, more) =>
    simulate({
      model,
      flow: { type: 'cylinder', Re: 0, refine: -1, dt },
      time: 0.4,
      samples: 2,
      method,
      ...more,
    });

  it('isotropic fibres are at first a Newtonian fluid', async () => {
    const flow = { type: 'cylinder', Re: 0, refine: -1 };
    const newtonian = await simulate({ model: { type: 'newtonian' }, flow, time: 'steady' });
    const { series } = await around(0.1, spectral(8));
    expectWithin(series.drag[0], newtonian.final.drag, 2e-3 * newtonian.final.drag);
  });

  it('the viscous stress is of at least second order in time', async () => {
    const drags = [];
    for (const dt of [0.02, 0.01, 0.005])
      drags.push((await around(dt, { ...closed('hybrid'), stepTolerance: 1e-8 })).final.drag);
    expect(Math.abs(drags[0] - drags[1])).toBeGreaterThan(2 ** 1.8 * Math.abs(drags[1] - drags[2]));
  });

  it('every method carries its state alike', async () => {
    const more = { probes: [[0.5, 1.3]] };
    const exact = await around(0.05, spectral(14), more);
    const gaps = [];
    for (const count of [20, 40]) gaps.push((await around(0.05, cells(count))).final.drag - exact.final.drag);
    expectWithin(Math.log2(gaps[0] / gaps[1]), 2, 0.3);
    const paths = await around(0.05, brownian({ paths: 2048, dt: 0.025 }), more);
    for (const key of ['drag', 'orientation.xx'])
      expectWithin(paths.final[key], exact.final[key], SAMPLING_SLACK * paths.error[key], key);

    const free = { ...more, model: fibre({ particleNumber: 20 }) };
    const [form, natural] = [
      await around(0.05, undefined, free),
      await around(0.05, { ...closed('natural'), stepTolerance: 1e-5 }, free),
    ];
    expectWithin(natural.final.drag, form.final.drag, 1e-3 * form.final.drag);
    expectWithin(natural.probes.order[0], form.probes.order[0], 5e-3);
  });

  it('steady rods between concentric cylinders have the stress of simple shear at their own rate', async () => {
    const rods = doi({ viscous: 0.5 });
    const flow = { type: 'eccentric-cylinders', offset: 0, Re: 0, Wi: 10, solventFraction: 0.5 };
    const heights = [3.9, 4, 4.1];
    const { probes, error } = await simulate({
      model: rods,
      flow,
      time: 'steady',
      probes: heights.map((y) => [0, y]),
      tolerance: 0.01,
    });
    // A rod's own axes turn with it, so it feels the rate r d(u / r)/dr.
    const turning = heights.map((y, i) => probes['velocity.x'][i] / y);
    const { final } = await simulate({
      model: rods,
      flow: shear((10 * 4 * (turning[2] - turning[0])) / 0.2),
      time: 'steady',
    });
    expectWithin(probes['stress.xy'][1], final['stress.xy'], error['stress.xy'] + 0.01 * final['stress.xy']);
  });
});

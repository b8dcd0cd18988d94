// Chains and multilevel sums as the material of resolved flows, and the flows of Ye's thesis.
import { describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import {
  SAMPLING_SLACK,
  chain,
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  rods,
  shear,
} from './support.js';

const ROUSE = chain('hookean', 4, undefined, 2);

describe('in a channel', () => {
  const flow = { type: 'poiseuille', Re: 1, Wi: 0.1, solventFraction: 0.3 };

  it('a Rouse chain flows as a Newtonian fluid does, with the stress of its modes', async () => {
    const { final, error, probes, properties } = await simulate({
      model: ROUSE,
      flow,
      time: 'steady',
      probes: [0],
    });
    expectWithin(final.flowRate, 1, error.flowRate);
    expectWithin(probes.N1[0], properties.zeroShearPsi1 * 0.6 ** 2, error.N1);
  });

  it.each([{ type: 'brownian' }, { type: 'mlmc' }, { type: 'brownian', stress: 'giesekus' }])(
    'sampling its start-up by %o agrees with the modes',
    async (method) => {
      const input = { model: ROUSE, flow, time: 0.3, samples: 3 };
      const sampled = await simulate({ ...input, method, tolerance: method.stress ? 0.4 : 0.1 });
      expectAgreement(sampled, await simulate(input), SAMPLING_SLACK);
    },
  );

  it('epsilon binds the stress of a multilevel run, which reports its levels and can be run again', async () => {
    const input = { model: fene(12, 2), flow: { ...flow, Wi: 0.3 }, time: 0.3, samples: 2 };
    const result = await simulate({ ...input, method: { type: 'mlmc', epsilon: 0.05 }, tolerance: 0.1 });
    expectAgreement(result, await simulate(input), SAMPLING_SLACK);
    expect(result.standardError['stress.xx']).toBeLessThan(0.05);
    expect(result.multilevel.levels.map(({ samples }) => samples)).toEqual(result.case.method.levelPaths);
    expect((await simulate(result.case)).final).toEqual(result.final);
  });

  it('the viscous stress of rods is stable where it outweighs the solvent', async () => {
    const { final, error } = await simulate({
      model: rods(2),
      flow: { type: 'poiseuille', Re: 0, Wi: 0.1, solventFraction: 0.05, points: 6, steps: 200 },
      time: 0.04,
      samples: 2,
      method: { type: 'brownian', paths: 8192, dt: 1e-3 },
    });
    // After five relaxation times in weak flow the viscosity is within 3% of its zero-shear value.
    expectWithin(final.flowRate, 1, SAMPLING_SLACK * error.flowRate + 0.1);
  });
});

describe('in a plane flow', () => {
  const cavity = { type: 'cavity', Wi: 0.05, refine: -2, dt: 0.01 };
  const input = { flow: cavity, time: 0.1, samples: 2, probes: [[0.5, 0.8]] };

  it('a Rouse chain of two beads is an Oldroyd-B fluid', async () => {
    const modes = await simulate({ ...input, model: chain('hookean', 2) });
    const dumbbell = await simulate({ ...input, model: { type: 'hookean' } });
    expectWithin(modes.probes.N1[0], dumbbell.probes.N1[0], 1e-12);
    expectWithin(modes.probes['endToEnd.xy'][0], dumbbell.probes['conformation.xy'][0], 1e-12);
  });

  it.each([
    { type: 'brownian', paths: 1024, dt: 0.2 },
    { type: 'mlmc', levelPaths: [1024, 128], dt: 0.2 },
  ])('configuration fields of chains by %o agree with the modes', async (method) => {
    const exact = await simulate({ ...input, model: ROUSE });
    const { probes, error } = await simulate({ ...input, model: ROUSE, method });
    for (const key of ['stress.xy', 'endToEnd.xy', 'velocity.x'])
      expectWithin(probes[key][0], exact.probes[key][0], SAMPLING_SLACK * error[key], key);
  });

  it('rods are carried at their length', async () => {
    const method = { type: 'brownian', paths: 128, dt: 2e-3 };
    const flow = { ...cavity, Wi: 1, solventFraction: 0.2 };
    const { final } = await simulate({ ...input, flow, time: 0.05, model: rods(3, 2), method });
    expectWithin(final['conformation.xx'] + final['conformation.yy'], 1, 1e-3);
  });
});

describe('the enclosed flow', () => {
  const enclosed = { type: 'enclosed', Re: 1 };

  it('has the norm 0.0788897 for a Newtonian fluid, and keeps it if it starts so', async () => {
    const model = { type: 'newtonian' };
    for (const input of [
      { flow: enclosed, time: 'steady' },
      { flow: { ...enclosed, start: 'developed' }, time: 0.01 },
    ]) {
      const { final, error } = await simulate({ model, ...input });
      expectWithin(final.velocityNorm, 0.0788897, error.velocityNorm + 5e-8);
    }
  });

  it.each(['dg', 'none'])(
    'gives the shear stress 0.2523 at the walls, with transport %s',
    async (transport) => {
      const flow = { ...enclosed, Wi: 1, solventFraction: 1, start: 'developed', transport };
      const { probes } = await simulate({
        model: fene(12, 2),
        flow,
        time: 0.2,
        probes: [
          [0.5, 0],
          [0, 0.5],
        ],
        tolerance: 0.02,
      });
      expectWithin(probes['stress.xy'][0], 0.2523, 0.02 * 0.2523);
      expectWithin(probes['stress.xy'][1], -0.2523, 0.02 * 0.2523);
    },
  );

  it('decays at the lowest eigenvalue of Stokes flow in a square, which is 52.3447', async () => {
    const flow = { ...enclosed, decay: true };
    const { series } = await simulate({
      model: { type: 'newtonian' },
      flow,
      time: 0.06,
      samples: [0, 0.04, 0.06],
    });
    expectWithin(series.velocityNorm[0], 0.0788897, 1e-4);
    expectWithin(Math.log(series.velocityNorm[1] / series.velocityNorm[2]) / 0.02, 52.3447, 0.5);
  });

  it('decays within its bound with a polymer', async () => {
    const flow = { ...enclosed, Wi: 1, decay: true };
    const { series, time, final } = await simulate({
      model: fene(12, 2),
      flow,
      time: 1,
      samples: 11,
      tolerance: 0.02,
    });
    expect(final.decayRateBound).toBe(1);
    time.forEach((t, i) =>
      expect(series.velocityNorm[i] ** 2).toBeLessThanOrEqual(Math.exp(-t) * series.velocityNorm[0] ** 2),
    );
  });

  it.each([
    [{ flow: { type: 'enclosed', decay: true }, time: 1 }, /^flow\.Re/],
    [{ flow: { ...enclosed, decay: true }, time: 'steady' }, /^time/],
    [{ flow: { ...enclosed, decay: true, start: 'rest' }, time: 1 }, /^flow\.start/],
    [{ flow: { type: 'expansion', oneSided: true, symmetric: false }, time: 1 }, /^flow\.symmetric/],
  ])('refuses bad input by name %#', async (input, message) => {
    const error = await failureOf(simulate({ model: { type: 'newtonian' }, ...input }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

it('a one-sided expansion ends in the parabola of the wide channel', async () => {
  const flow = { type: 'expansion', oneSided: true, ratio: 2, upstream: 2, downstream: 8 };
  const input = {
    model: { type: 'newtonian' },
    flow,
    time: 'steady',
    probes: [
      [5, 1],
      [-1.5, 0.5],
      [5, 0],
    ],
    tolerance: 0.01,
  };
  const { final, error, probes } = await simulate(input);
  expectWithin(final.flowRate, 1, error.flowRate + 1e-9);
  [0.75, 1.5, 0].forEach((speed, i) =>
    expectWithin(probes['velocity.x'][i], speed, error['velocity.x'] + 2e-3),
  );
});

it('with no transport, each point has the stress of its own shear', async () => {
  const flow = { type: 'enclosed', Wi: 1, solventFraction: 1, transport: 'none' };
  const { probes, error } = await simulate({
    model: { type: 'hookean' },
    flow,
    time: 2,
    probes: [[0.5, 0]],
    tolerance: 0.02,
  });
  const { final } = await simulate({ model: { type: 'hookean' }, flow: shear(1.2399), time: 2 });
  expectWithin(probes.N1[0], final.N1, error.N1 + 0.002 * final.N1);
});

// The Couette cell of Zhou, Forest and Wang (2005).
import { describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { NEMATIC, cell, orderOfCell, spectral } from './nematic-support.js';
import { expectWithin, failureOf, largest, shear } from './support.js';

const model = NEMATIC;

// An independent solution by Chebyshev collocation.
describe.each([
  [0, 1, [-1.9414, 0.744503], [-1.94123, 0.744503, 1.023575, 0.999804]],
  [90, 1, [65.04713, 0.759387], [64.75951, 0.759741, 1.44895, 1.031349]],
  [30, 0.5, [26.41376, 0.7571], [26.40453, 0.75714, 0.5471, 0.502947]],
])('the steady state at Er = 5, anchored at %d°', (anchoring, De, ofImposed, ofCoupled) => {
  const KEYS = ['angle', 'order', 'stress.xy', 'shearRate'];

  it.each([true, false])('has the mid-gap values, with imposed %s', async (imposed) => {
    const { probes } = await cell({ Er: 5, De, anchoring, imposed, points: 101 }, { method: spectral(20) });
    (imposed ? ofImposed : ofCoupled).forEach((value, i) =>
      expectWithin(probes[KEYS[i]][0], value, i === 0 ? 1e-4 : 1e-5, KEYS[i]),
    );
  });

  it('is within its error by default', async () => {
    const { probes, error, converged } = await cell({ Er: 5, De, anchoring });
    expect(converged).toBe(true);
    KEYS.forEach((key, i) =>
      expectWithin(probes[key][0], ofCoupled[i], error[key] + (i === 0 ? 5e-6 : 5e-7), key),
    );
  });
});

describe('the order', () => {
  // At the Er of their Table 2 the layers on the walls need 321 points to show it, which `npm run verify` has.
  it('is 4 in space and time together', async () => expectWithin(await orderOfCell(5, 41), 4, 0.3));

  it.each([3, 4])('of the steps is %d if so asked', async (order) => {
    const stressAt = async (dt, stepOrder) =>
      (
        await cell(
          { Er: 1e6, De: 8, imposed: true, mesh: 'uniform', order: stepOrder, points: 9, dt },
          { time: 0.5, samples: 2, method: spectral(6) },
        )
      ).probes['orientation.xy'][0];
    const exact = await stressAt(1 / 1024, 6);
    const [coarse, fine] = [
      (await stressAt(1 / 128, order)) - exact,
      (await stressAt(1 / 256, order)) - exact,
    ];
    expect(Math.log2(Math.abs(coarse / fine))).toBeGreaterThan(order - 0.3);
  });
});

it('a moving mesh follows thin layers far better than an even one', async () => {
  const anglesWith = async (mesh, points) =>
    (
      await cell(
        { Er: 500, De: 1, mesh, points, stepTolerance: 1e-6 },
        { time: 0.1, samples: 2, probes: [0.9, 0.95, 0.98, 0.995], method: spectral(8) },
      )
    ).probes.angle;
  const exact = await anglesWith('uniform', 801);
  const errorWith = async (mesh) =>
    largest([...(await anglesWith(mesh, 41))].map((value, i) => value - exact[i]));
  expect(await errorWith('moving')).toBeLessThan((await errorWith('uniform')) / 10);
});

it.each([0, 25])('far from the walls the rods turn as in a rheometer, with twist %d', async (twist) => {
  const [rods, [anchoring, out]] = [
    { ...model, shape: 0.8 },
    [20, twist].map((angle) => (angle * Math.PI) / 180),
  ];
  const director = [Math.cos(anchoring) * Math.cos(out), Math.sin(anchoring) * Math.cos(out), Math.sin(out)];
  const common = { model: rods, time: 0.5, samples: 2 };
  const { final } = await simulate({
    ...common,
    flow: shear(-3),
    initial: { type: 'nematic', director },
    method: spectral(10),
  });
  const flow = {
    Er: 1e6,
    De: -3,
    anchoring: 20,
    twist,
    imposed: true,
    mesh: 'uniform',
    points: 21,
    stepTolerance: 1e-8,
  };
  const { probes } = await cell(
    { ...flow, Re: 1e6, viscosities: [0, 0, 0], elasticity: 3 },
    { ...common, method: spectral(10) },
  );
  for (const key of ['order', 'orientation.xy', 'stress.xy', ...(twist ? ['orientation.yz'] : [])])
    expectWithin(probes[key][0], final[key], 1e-5, key);
});

it('out of the plane, a steady flow has even tractions and a flow along z', async () => {
  const { profile } = await cell(
    { Er: 5, De: 1, anchoring: 40, twist: 30, points: 25 },
    { method: spectral(10) },
  );
  for (const key of ['stress.xy', 'stress.zy'])
    expectWithin(Math.max(...profile[key]), Math.min(...profile[key]), 1e-9, key);
  expect(largest([...profile['velocity.z']])).toBeGreaterThan(1e-4);
  expectWithin(profile.twist[0], 30, 1e-9);
});

// Their section 4: the angle changes as De, and the order as De² unless the anchoring is tilted.
it.each([
  [0, 2],
  [90, 2],
  [30, 1],
])('in slow flow, with anchoring %d, the order changes as De to the power %d', async (anchoring, power) => {
  const changesAt = async (De) => {
    const { probes } = await cell(
      { Er: 5, De, anchoring, points: 25 },
      { probes: [0, 1], method: spectral(22) },
    );
    return [probes.angle, probes.order].map(([middle, wall]) => middle - wall);
  };
  const [slow, fast] = [await changesAt(0.01), await changesAt(0.02)];
  expectWithin(Math.log2(fast[0] / slow[0]), 1, 0.05);
  expectWithin(Math.log2(fast[1] / slow[1]), power, 0.05);
});

it('the printed stress differs, and only in its elastic part', async () => {
  const stressWith = async (more) =>
    (
      await cell(
        { Er: 5, De: 1, anchoring: 60, anisotropy: 0, imposed: true, points: 25, ...more },
        { method: spectral(12), probes: [0] },
      )
    ).probes['stress.xy'][0];
  const [consistent, printed] = [await stressWith({}), await stressWith({ stress: 'printed' })];
  expect(Math.abs(consistent - printed)).toBeGreaterThan(1e-2);
  expectWithin(
    await stressWith({ elasticity: 0 }),
    await stressWith({ elasticity: 0, stress: 'printed' }),
    1e-12,
  );
});

it.each([
  [{}, { model: { type: 'doi', U: 4 } }, 'model.U'],
  [{}, { model: { type: 'fibre' } }, 'flow.type'],
  [{}, { model: { ...model, viscous: 1 } }, 'model.viscous'],
  [{}, { initial: { type: 'nematic' } }, 'initial'],
  [{}, { method: { type: 'brownian' } }, 'method.type'],
  [{ dt: 0.1 }, {}, 'flow.dt'],
  [{ dt: 0.1, stepTolerance: 1e-4 }, { time: 1 }, 'flow.stepTolerance'],
  [{}, { probes: [1.5] }, 'probes[0]'],
])('%j with %j is refused at %s', async (flow, more, field) => {
  const error = await failureOf(cell({ Er: 5, De: 1, ...flow }, more));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

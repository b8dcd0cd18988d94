// Rods that drift with a plane flow, after Prieto (2012).
import { describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { expectWithin, failureOf, shear } from './support.js';

const ONE_WAY = { modulus: 0, solventFraction: 1 };
const brownian = (paths, more) => ({ type: 'brownian', paths, ...more });

// The rods turn with the cylinders, which brings them from cell to cell round curved walls.
it.each([2, 3])('a nematic in %d dimensions is carried round by a rigid rotation', async (dim) => {
  const rings = { innerRadius: 1, outerRadius: 2, offset: 0, innerOmega: 1, outerOmega: 1 };
  const { final, standardError, snapshots } = await simulate({
    model: { type: 'doi', U: 8, dim },
    initial: { type: 'nematic' },
    flow: {
      type: 'eccentric-cylinders',
      ...rings,
      ...ONE_WAY,
      Wi: 100,
      transport: 'lagrangian',
      refine: -1.5,
      dt: 0.05,
    },
    method: brownian(1024),
    time: Math.PI / 4,
    samples: 2,
    snapshots: 1,
  });
  const atRest = await simulate({
    model: { type: 'doi', U: 8, dim },
    initial: { type: 'nematic' },
    flow: shear(0),
    time: 1e-3,
  });
  expectWithin(final['orientation.xy'], atRest.final.order / 2, 4 * standardError['orientation.xy'] + 1e-3);
  const { angle, scalarOrder } = snapshots[0].fields;
  for (const value of angle) expectWithin(value, 45, 4);
  for (const value of scalarOrder) expectWithin(value, atRest.final.order, 0.05);
});

describe('rods against harmonics', () => {
  const probes = [[0, 0.5], [0.6, 0.3]]; // prettier-ignore
  const inDisc = (model, flow, method) =>
    simulate({
      model,
      flow: { type: 'circular-shear', refine: -0.5, dt: 0.05, ...flow },
      method,
      time: 1.5,
      samples: 2,
      probes,
    });

  it.each([
    ['a mean field', { type: 'doi', U: 3, viscous: 0.1 }, { Wi: 5, solventFraction: 0.5 }, {}],
    ['plain Euler steps', { type: 'doi', dim: 2 }, { Wi: 5, ...ONE_WAY }, { scheme: 'euler-maruyama' }],
    ['fibres', { type: 'fibre', shape: 0.9, interaction: 0.02, particleNumber: 5 }, {}, {}],
  ])('agree with %s', async (_, model, fluid, options) => {
    const exact = await inDisc(model, fluid, { type: 'spectral', degree: 14 });
    const own = await inDisc(model, { ...fluid, transport: 'lagrangian' }, brownian(1024, options));
    // The averages over a cell smooth the orientation, by about 0.01 on this mesh.
    for (const key of ['orientation.xx', 'orientation.xy', 'velocity.x'])
      exact.probes[key].forEach((value, i) =>
        expectWithin(own.probes[key][i], value, own.error[key] + 0.01, key),
      );
  });
});

it('gives the same bits on any number of threads, and others with another seed', async () => {
  const flow = { type: 'cavity', Wi: 10, transport: 'lagrangian', refine: -0.5, dt: 0.05 };
  const finalOf = async (seed, threads) =>
    (
      await simulate(
        { model: { type: 'doi' }, flow, method: brownian(4096, { seed }), time: 0.1, samples: 2 },
        { threads },
      )
    ).final;
  const first = await finalOf(1, 1);
  expect(await finalOf(1, 2)).toEqual(first);
  expect(await finalOf(2, 2)).not.toEqual(first);
});

it.each([
  [{ method: { type: 'spectral' } }, 'method.type'],
  [{ method: brownian(1024, { scheme: 'richardson' }) }, 'method.scheme'],
  [{ method: brownian(1024, { dt: 0.01 }) }, 'method.dt'],
  [{ method: brownian(1000) }, 'method.paths'],
  [{ model: { type: 'doi', tube: true } }, 'flow.transport'],
  [{ flow: { type: 'cylinder', Wi: 1, transport: 'lagrangian' } }, 'flow.transport'],
])('%j is refused at %s', async (change, field) => {
  const flow = { type: 'cavity', Wi: 1, transport: 'lagrangian' };
  const error = await failureOf(simulate({ model: { type: 'doi' }, flow, time: 1, ...change }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

// The steady transports of fibres, after Prulière, Ammar and Chinesta.
import { describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { expectWithin, failureOf, shear } from './support.js';

const fibre = (more) => ({ type: 'fibre', shape: 0.8, dim: 2, ...more });
const ONE_WAY = { modulus: 0, solventFraction: 1 };

describe.each([{}, { diffusivity: 0.1 }, { interaction: 0.03 }])(
  'in circular shear, fibres with %j',
  (diffusion) => {
    const model = fibre(diffusion);
    const RADII = [0.2, 0.6, 1];
    const run = (flow, more) =>
      simulate({
        model,
        flow: { type: 'circular-shear', ...ONE_WAY, ...flow },
        time: 'steady',
        probes: RADII.map((y) => [0, y]),
        ...more,
      });
    // On the y axis the fluid moves along -x. With no diffusion the density is the reciprocal of Jeffery's rate of turning.
    const exactAt = async (radius) =>
      Object.keys(diffusion).length === 0
        ? { 'orientation.xx': 0.75, 'orientation.xy': 0 }
        : (await simulate({ model, flow: shear(-radius), time: 'steady' })).final;
    const errorsOf = ({ probes }) =>
      Promise.all(
        RADII.map(async (radius, i) => {
          const exact = await exactAt(radius);
          return Math.max(
            ...['orientation.xx', 'orientation.xy'].map((key) => Math.abs(probes[key][i] - exact[key])),
          );
        }),
      );

    // With no diffusion, upwind cells need minutes to meet even their own tolerance.
    it.each(Object.keys(diffusion).length === 0 ? ['streamlines'] : ['streamlines', 'upwind-cells'])(
      'have the state of steady shear by %s, within the error',
      async (transport) => {
        const result = await run({ transport });
        expect(result.converged).toBe(true);
        for (const error of await errorsOf(result))
          expect(error).toBeLessThan(
            Math.max(result.error['orientation.xx'], result.error['orientation.xy']),
          );
      },
    );

    it('are ten times nearer to it by streamlines than by upwind cells', async () => {
      const byCells = await errorsOf(await run({ transport: 'upwind-cells', refine: 0 }));
      (await errorsOf(await run({ transport: 'streamlines', refine: 0 }))).forEach((error, i) =>
        expect(error).toBeLessThan(byCells[i] / 10),
      );
    });
  },
);

describe('in a cavity', () => {
  const KEYS = ['orientation.xx', 'orientation.xy', 'velocity.x'];
  const probes = [[0.5, 0.5], [0.5, 0.9], [0.2, 0.7]]; // prettier-ignore

  it.each([
    ['one way', {}, ONE_WAY],
    ['both ways', { particleNumber: 5 }, {}],
  ])('streamlines give what a march does, coupled %s', async (_, coupling, fluid) => {
    const by = (flow) =>
      simulate({
        model: fibre({ diffusivity: 0.5, ...coupling }),
        flow: { type: 'cavity', refine: -0.5, ...fluid, ...flow },
        method: { type: 'spectral', degree: 12 },
        time: 'steady',
        probes,
      });
    const [direct, marched] = [await by({ transport: 'streamlines' }), await by({ dt: 0.02 })];
    for (const key of KEYS)
      marched.probes[key].forEach((value, i) => expectWithin(direct.probes[key][i], value, 3e-3, key));
  });

  it('gives the same bits on any number of threads', async () => {
    const flow = { type: 'cavity', transport: 'streamlines', refine: 0, ...ONE_WAY };
    const input = {
      model: fibre({ diffusivity: 0.1 }),
      flow,
      method: { type: 'spectral', degree: 16 },
      time: 'steady',
    };
    expect((await simulate(input, { threads: 2 })).final).toEqual(
      (await simulate(input, { threads: 1 })).final,
    );
  });
});

it.each([
  [{ model: fibre({ dim: 3 }) }, 'flow.transport'],
  [{ model: { type: 'hookean' } }, 'flow.transport'],
  [{ flow: { type: 'contraction', transport: 'streamlines', ...ONE_WAY } }, 'flow.transport'],
  [{ time: 3 }, 'time'],
  [
    { flow: { type: 'cavity', transport: 'streamlines', polymerDiffusivity: 1, ...ONE_WAY } },
    'flow.polymerDiffusivity',
  ],
  [{ method: { type: 'closure' } }, 'method.type'],
  [{ method: { type: 'spectral', degree: 20 } }, 'method.degree'],
  [{ initial: { type: 'nematic', order: 0.5 } }, 'initial'],
])('%j is refused at %s', async (change, field) => {
  const flow = { type: 'cavity', Wi: 1, transport: 'streamlines', ...ONE_WAY };
  const error = await failureOf(simulate({ model: fibre(), flow, time: 'steady', ...change }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

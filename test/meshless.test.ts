// The solver on radial basis function networks.
import { expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { expectWithin, failureOf } from './support.js';

const solver = 'meshless';

it('holds Newtonian Poiseuille flow', async () => {
  const probes = [[0.5, 0], [2, 0.3], [4, 0.8]]; // prettier-ignore
  const result = await simulate({
    model: { type: 'newtonian' },
    flow: { type: 'straight-channel', solver, refine: 0 },
    time: 'steady',
    probes,
  });
  probes.forEach(([, y], i) => expectWithin(result.probes['velocity.x'][i], 1.5 * (1 - y * y), 2e-4));
  expect(result.final).not.toHaveProperty('pressure');
});

it.each([solver, 'elements'])(
  'by %s, Oldroyd-B in a channel has its exact stress up to the outlet',
  async (name) => {
    const probes = [[1, 0.5], [2, 0.9], [4, 0.7]]; // prettier-ignore
    const flow = { type: 'straight-channel', Wi: 0.5, solventFraction: 0.4, solver: name };
    const {
      probes: found,
      error,
      converged,
    } = await simulate({ model: { type: 'hookean' }, flow, time: 'steady', probes, tolerance: 2e-2 });
    expect(converged).toBe(true);
    probes.forEach(([, y], i) => {
      expectWithin(found['stress.xy'][i], -1.5 * y, error['stress.xy']);
      expectWithin(found['stress.xx'][i], 4.5 * y * y, error['stress.xx']);
    });
  },
);

it.each([0, 3])('is near finite elements in a contraction at Re %d', async (Re) => {
  const probes = [[0, 0], [-1, 1], [0.5, 0.8]]; // prettier-ignore
  const by = (more) =>
    simulate({
      model: { type: 'newtonian' },
      flow: { type: 'contraction', Re, upstream: 12, downstream: 6, refine: -0.5, ...more },
      time: 'steady',
      probes,
    });
  const [own, exact] = [await by({ solver }), await by({})];
  for (const key of ['velocity.x', 'velocity.y'])
    exact.probes[key].forEach((value, i) => expectWithin(own.probes[key][i], value, 0.02, key));
});

it('joins subdomains of very different widths, in a long 10:1 contraction', async () => {
  const flow = { type: 'contraction', ratio: 10, upstream: 60, downstream: 60 };
  const input = { model: { type: 'newtonian' }, time: 'steady', probes: [[0, 0]], tolerance: 0.01 };
  const speedBy = async (more) =>
    (await simulate({ ...input, flow: { ...flow, ...more } })).probes['velocity.x'][0];
  expectWithin((await speedBy({ solver, refine: 0 })) / (await speedBy({})), 1, 0.01);
});

it('joins subdomains that touch no boundary, in a 50:1 contraction', async () => {
  const flow = { type: 'contraction', ratio: 50, upstream: 200, downstream: 20, refine: 0 };
  const input = { model: { type: 'newtonian' }, time: 'steady', probes: [[0, 0], [-3, 3]] }; // prettier-ignore
  const speedsBy = async (more) =>
    (await simulate({ ...input, flow: { ...flow, ...more } })).probes['velocity.x'];
  const [own, exact] = [await speedsBy({ solver }), await speedsBy({})];
  exact.forEach((value, i) => expectWithin(own[i], value, 0.01));
});

it('gives the same bits on any number of threads', async () => {
  const input = {
    model: { type: 'newtonian' },
    flow: { type: 'contraction', solver, refine: -1 },
    time: 'steady',
  };
  expect((await simulate(input, { threads: 2 })).final).toEqual(
    (await simulate(input, { threads: 1 })).final,
  );
});

it.each([
  [{}, { time: 1 }, 'time'],
  [{ symmetric: false }, {}, 'flow.solver'],
  [{ oneSided: true }, {}, 'flow.solver'],
  [{ Re: 10 }, {}, 'flow.Re'],
  [{ refine: 3 }, {}, 'flow.refine'],
])('%j with %j is refused at %s', async (flow, more, field) => {
  const error = await failureOf(
    simulate({
      model: { type: 'newtonian' },
      flow: { type: 'contraction', solver, ...flow },
      time: 'steady',
      ...more,
    }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

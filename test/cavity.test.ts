import { expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { YU_DU_LIU_CAVITY, vortexOf } from './cavity-support.js';
import { newtonian, steady } from './plane-benchmarks.js';
import { expectWithin, failureOf } from './support.js';

const cavity = (options) => ({ type: 'cavity', lid: 'regularised', refine: -0.5, ...options });

it('a creeping flow under several walls is the sum of their flows, which are turns of one another', async () => {
  const [x, y] = [0.3, 0.8];
  const lid = (await steady(newtonian, cavity({ refine: 0.5 }), { probes: [[x, y], [x, 1 - y], [y, 1 - x], [y, x]] })).probes; // prettier-ignore
  const slide = { bottom: 0.5, left: -1, right: 0.25 };
  const { probes } = await steady(newtonian, cavity({ refine: 0.5, slide }), { probes: [[x, y]] });
  const [u, v] = [lid['velocity.x'], lid['velocity.y']];
  expectWithin(
    probes['velocity.x'][0],
    u[0] + slide.bottom * u[1] - slide.left * v[2] + slide.right * v[3],
    3e-4,
  );
  expectWithin(
    probes['velocity.y'][0],
    v[0] - slide.bottom * v[1] + slide.left * u[2] + slide.right * u[3],
    3e-4,
  );
});

it('a shallow one has the profile of lubrication theory', async () => {
  const { probes } = await steady(newtonian, cavity({ lid: 'plain', height: 0.1 }), { probes: [[0.5, 0.025], [0.5, 0.08]] }); // prettier-ignore
  [0.25, 0.8].forEach((share, i) => expectWithin(probes['velocity.x'][i], share * (3 * share - 2), 1e-3));
});

it('a creeping flow follows the ramp of its lid', async () => {
  const probes = [[0.4, 0.7]];
  const full = (await steady(newtonian, cavity(), { probes })).probes['velocity.x'][0];
  const { time, series } = await simulate({
    model: newtonian,
    flow: cavity({ ramp: 0.55, dt: 0.1 }),
    time: 1,
    samples: 11,
    probes,
  });
  time.forEach((now, row) =>
    expectWithin(series['velocity.x@0.4:0.7'][row], full * Math.min(1, now / 0.55), 1e-9),
  );
});

it('a steady state has no ramp', async () => {
  const error = await failureOf(steady(newtonian, cavity({ ramp: 1 })));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe('flow.ramp');
});

// The paper's finite differences, written anew, give 0.07564 on its grid of 50 cells and 0.07752 on one of 100.
// Their limit is 0.0781. On the first grid, the largest trace off the walls is 3.88.
it('the closure of Yu, Du and Liu has the vortex and the stretch of their cavity', async () => {
  const lines = { belowLid: { from: [0, 0.98], to: [1, 0.98], points: 51 } };
  const method = { type: 'closure', stepTolerance: 1e-4 };
  const result = await simulate({
    ...YU_DU_LIU_CAVITY,
    model: { type: 'fene-yu-du-liu', b: 100, dim: 2 },
    method,
    lines,
  });
  const { strength, x, y } = vortexOf(result);
  expectWithin(strength, 0.0781, 0.01 * 0.0781);
  expectWithin(x, 0.64, 0.03);
  expectWithin(y, 0.74, 0.03);
  const { belowLid } = result.lines;
  expectWithin(
    Math.max(...belowLid['conformation.xx'].map((value, i) => value + belowLid['conformation.yy'][i])),
    3.88,
    0.03 * 3.88,
  );
});

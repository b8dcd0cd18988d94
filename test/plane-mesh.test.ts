import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { afterAll, describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { encode, grid } from './gmsh-writer.js';
import { hookean, newtonian, steady } from './plane-benchmarks.js';
import { expectWithin, failureOf, fene } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'rheokin-'));
afterAll(() => rmSync(folder, { recursive: true }));

function meshFile(name, ...drawing) {
  const path = join(folder, `${name}.msh`);
  writeFileSync(path, encode(grid(...drawing)));
  return path;
}

const ANGLE = 0.6;
const [cos, sin] = [Math.cos(ANGLE), Math.sin(ANGLE)];
const turned = (x, y) => [cos * x - sin * y, sin * x + cos * y];
const square = meshFile('square', 'tri3', 3);
/** A channel of width 1 and length 4 that runs at an angle, and its lower half. */
const slanted = meshFile('slanted', 'quad4', 4, (s, t) => turned(4 * s, t));
const slantedHalf = meshFile('half', 'tri6', 3, (s, t) => turned(4 * s, t / 2));
const PERIODIC = { bottom: 'wall', top: 'wall', left: { type: 'periodic', with: 'right' } };
const OPEN = { bottom: 'wall', top: 'wall', left: 'inflow', right: 'outflow' };

describe('a straight channel on a mesh gives what the channel solver does', () => {
  const heights = [0.1, 0.5];
  const along = ({ probes }, i) => cos * probes['velocity.x'][i] + sin * probes['velocity.y'][i];

  it.each([
    [newtonian, {}],
    [hookean, { Wi: 0.5, solventFraction: 0.2 }],
    [fene(8, 2), { Wi: 0.3, solventFraction: 0.5, transport: 'semi-lagrangian' }],
  ])('from rest under a body force, between periodic ends: %o', async (model, { transport, ...fluid }) => {
    const channel = await simulate({
      model,
      flow: { type: 'poiseuille', Re: 2, ...fluid },
      time: 0.6,
      probes: heights,
    });
    const flow = {
      type: 'mesh',
      file: slanted,
      boundaries: PERIODIC,
      force: turned(12, 0),
      Re: 2,
      transport,
      ...fluid,
    };
    const plane = await simulate({
      model,
      flow,
      time: 0.6,
      probes: heights.map((y) => turned(1.3, y)),
      tolerance: 5e-3,
    });
    const bound = channel.error['velocity.x'] + plane.error['velocity.x'] + plane.error['velocity.y'];
    heights.forEach((_, i) => expectWithin(along(plane, i), channel.probes['velocity.x'][i], bound));
    expectWithin(
      plane.final['flowRate@right'],
      channel.final.flowRate,
      channel.error.flowRate + plane.error['flowRate@right'],
    );
  });

  it.each([
    ['whole', slanted, OPEN],
    ['half', slantedHalf, { ...OPEN, top: 'symmetry' }],
  ])('from a developed inflow to an outflow, for a fluid that thins: %s', async (_, file, boundaries) => {
    const [model, fluid, force] = [{ type: 'fene-p', b: 5 }, { Re: 0, Wi: 0.6, solventFraction: 0.1 }, 6];
    const channel = await steady(
      model,
      { type: 'poiseuille', force, ...fluid },
      { probes: heights, tolerance: 1e-6 },
    );
    const speed = channel.final.flowRate;
    const probes = [0, 4].flatMap((x) => heights.map((y) => turned(x, y)));
    const flow = {
      type: 'mesh',
      file,
      boundaries: { ...boundaries, left: { type: 'inflow', speed } },
      ...fluid,
    };
    const plane = await steady(model, flow, { probes, tolerance: 5e-3 });
    const { final, error } = plane;
    probes.forEach((_, i) =>
      expectWithin(
        along(plane, i),
        channel.probes['velocity.x'][i % 2],
        error['velocity.x'] + error['velocity.y'],
      ),
    );
    // A parabola would not do.
    expect(1.5 * speed - along(plane, 1)).toBeGreaterThan(5 * error['velocity.x']);
    expectWithin(
      plane.probes.pressure[1] - plane.probes.pressure[3],
      4 * force,
      2 * error.pressure,
      'pressure drop',
    );
    // The wall bears half the pressure drop along it, and across it the mean of a total stress that ends at 0.
    const [drag, lift] = turned(2 * force, -8 * force);
    expectWithin(final['drag@bottom'], drag, error['drag@bottom'] + 1e-4, 'drag');
    expectWithin(final['lift@bottom'], lift, error['lift@bottom'] + 1e-4, 'lift');
  });
});

describe('walls', () => {
  it('may slide, and bear the exact force and torque', async () => {
    const boundaries = { ...PERIODIC, top: { type: 'wall', velocity: [2, 0], centre: [0.5, -2] } };
    const { final } = await steady(newtonian, { type: 'mesh', file: square, boundaries });
    expectWithin(final['drag@top'], -2, 1e-8);
    expectWithin(final['drag@bottom'], 2, 1e-8);
    expectWithin(final['torque@top'], 6, 1e-8);
    expectWithin(final['flowRate@left'], -1, 1e-8);
  });

  it('hold a fluid at rest under gravity', async () => {
    const flow = {
      type: 'mesh',
      file: square,
      boundaries: { bottom: 'wall', default: 'wall' },
      force: [0, -3],
      Wi: 1,
      solventFraction: 0.5,
    };
    const { final, converged } = await steady(hookean, flow, { probes: [[0.3, 0]] });
    expect(converged).toBe(true);
    expectWithin(final['pressure@0.3:0'], 1.5, 1e-7);
    expectWithin(final['lift@bottom'] + final['lift@default'], -3, 1e-7);
  });

  it('of different velocities that meet have no finite force, and give the cavity', async () => {
    const boundaries = { top: { type: 'wall', velocity: [1, 0] }, default: 'wall' };
    const more = { tolerance: 0.01, probes: [[0.5, 0.5]] };
    const [fromFile, builtIn] = [
      await steady(newtonian, { type: 'mesh', file: square, boundaries }, more),
      await steady(newtonian, { type: 'cavity' }, more),
    ];
    expect(Object.keys(fromFile.final).filter((key) => key.startsWith('drag'))).toEqual([]);
    expect(fromFile.warnings.join()).toMatch(/'top' is left out/);
    const key = 'velocity.x@0.5:0.5';
    expectWithin(fromFile.final[key], builtIn.final[key], fromFile.error[key] + builtIn.error[key]);
    expect((await simulate(fromFile.case)).final).toEqual(fromFile.final);
  });
});

it.each([
  [{ boundaries: { bottom: 'wall', top: 'wall', left: 'inflow' } }, /right/],
  [{ boundaries: { ...OPEN, right: 'wall' } }, /an outflow for what enters through 'left'/],
  [{ boundaries: { right: 'outflow', default: 'inflow' } }, /boundaries\.default.*one straight line/],
  [{ boundaries: { ...OPEN, top: { type: 'wall', velocity: [0, 1] } } }, /boundaries\.top.*moves across/],
  [{ boundaries: { ...OPEN, top: { type: 'wall', omega: 1 } } }, /boundaries\.top.*moves across/],
  [{ boundaries: { ...OPEN, top: { type: 'wall', omega: 1, velocity: [1, 0] } } }, /not both/],
  [{ boundaries: { ...OPEN, top: 'slip' } }, /boundaries\.top.*expected wall, inflow/],
  [{ boundaries: { ...OPEN, top: { type: 'wall', speed: 1 } } }, /boundaries\.top/],
  [{ boundaries: { ...PERIODIC, right: 'wall' } }, /boundaries\.left\.with/],
  [
    { boundaries: { default: 'wall', left: { type: 'periodic', with: 'top' } } },
    /periodic 'left' and 'top'.*no image/,
  ],
  [{ boundaries: { default: 'symmetry' } }, /a wall or an inflow/],
  [{ refine: -1 }, /cannot be coarsened/],
  [{ file: join(folder, 'absent.msh') }, /flow\.file/],
])('refuses %j', async (change, message) => {
  const error = await failureOf(
    steady(newtonian, { type: 'mesh', file: square, boundaries: OPEN, ...change }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

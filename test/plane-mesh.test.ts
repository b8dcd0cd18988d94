import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { afterAll, describe, expect, it } from 'vitest';

import { InputError, simulate } from '../lib/index.js';
import { TYPES, encode, grid } from './gmsh-writer.js';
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

it('a sudden inflow stays developed all along a channel', async () => {
  const flow = { type: 'mesh', file: slanted, boundaries: OPEN, Re: 5, Wi: 0.3, solventFraction: 0.3 };
  const { probes, error } = await simulate({
    model: hookean,
    flow,
    time: 0.2,
    probes: [0, 2, 4].map((x) => turned(x, 0.5)),
    tolerance: 0.01,
  });
  const [u, v] = [probes['velocity.x'], probes['velocity.y']];
  const bound = error['velocity.x'] + error['velocity.y'];
  for (const i of [1, 2]) expectWithin(Math.hypot(u[i] - u[0], v[i] - v[0]), 0, bound);
  // It is neither the plug that it began as, nor the parabola that it will end as.
  expect(
    Math.min(Math.abs(Math.hypot(u[0], v[0]) - 1), Math.abs(Math.hypot(u[0], v[0]) - 1.5)),
  ).toBeGreaterThan(3 * bound);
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

/** The unit square in n × n blocks, with each boundary line in the group that `groupAt` gives its middle. */
function regrouped(name, n, isHole, groupAt) {
  const { nodes, elements } = grid('quad4', n);
  const middleOf = (indices) =>
    [0, 1].map((i) => indices.reduce((total, node) => total + nodes[node][i], 0) / indices.length);
  const faces = elements.filter(
    (element) => element.nodes.length === 4 && !isHole(...middleOf(element.nodes)),
  );
  const edges = faces.flatMap((face) => face.nodes.map((node, i) => [node, face.nodes[(i + 1) % 4]]));
  const outer = edges.filter(([a, b]) => !edges.some(([c, d]) => c === b && d === a));
  const lines = outer.map((ends) => ({
    type: TYPES.line2,
    nodes: ends,
    entity: 10 + groupAt(...middleOf(ends)),
  }));
  const curveGroups = Object.fromEntries(lines.map(({ entity }) => [entity, [entity - 10]]));
  const path = join(folder, `${name}.msh`);
  writeFileSync(
    path,
    encode({ nodes, elements: [...lines, ...faces], curveGroups, surfaceGroups: [9], names: {} }),
  );
  return path;
}

describe('awkward meshes', () => {
  const isMiddle = (x, y) => Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) < 0.2;
  const holed = regrouped('holed', 3, isMiddle, (x, y) =>
    isMiddle(x, y) ? 4 : x === 0 ? 1 : x === 1 ? 2 : 3,
  );
  const lid = (speed) => ({ top: { type: 'wall', velocity: [speed, 0] }, default: 'wall' });

  it('bound the slow convergence at the corners of an obstacle', async () => {
    const flow = {
      type: 'mesh',
      file: holed,
      boundaries: { 1: 'inflow', 2: 'outflow', 3: 'wall', 4: 'wall' },
    };
    const { final, error } = await steady(newtonian, flow, { tolerance: 0.02 });
    // Aitken's limit of three finer meshes.
    const drags = [];
    for (const refine of [3, 4, 5])
      drags.push((await steady(newtonian, { ...flow, refine })).final['drag@4']);
    const limit = drags[2] + (drags[2] - drags[1]) ** 2 / (2 * drags[1] - drags[0] - drags[2]);
    expectWithin(final['drag@4'], limit, error['drag@4']);
  });

  it('have no stream function if a hole drains them', async () => {
    const flow = { type: 'mesh', file: holed, boundaries: { 1: 'inflow', 4: 'outflow', default: 'wall' } };
    const { final, warnings } = await steady(newtonian, flow, { tolerance: 0.1 });
    expectWithin(final['flowRate@4'], 1, 1e-6);
    expect(Object.keys(final).join()).not.toMatch(/streamFunction/);
    expect(warnings.join()).toMatch(/stream function is left out/);
  });

  it.each([
    [1e-5, 0],
    [1e3, 200],
  ])('give the same flow at a scale of %d, and Re %d', async (scale, Re) => {
    const run = (size) => {
      const file = meshFile(`scaled-${size}`, 'tri3', 3, (s, t) => [size * s, size * t]);
      return steady(
        newtonian,
        { type: 'mesh', file, boundaries: lid(size), Re: Re / size ** 2 },
        { tolerance: 3e-3 },
      );
    };
    const [unit, scaled] = [await run(1), await run(scale)];
    expect(scaled.case.flow.refine).toBe(unit.case.flow.refine);
    expectWithin(scaled.final['streamFunction.min'] / scale ** 2, unit.final['streamFunction.min'], 1e-6);
  });

  it('let nothing through a line of symmetry that a wall slides into', async () => {
    const boundaries = { ...lid(1), left: 'symmetry', right: 'symmetry' };
    const { final, probes } = await steady(
      newtonian,
      { type: 'mesh', file: square, boundaries, refine: 0 },
      { probes: [[0, 0.95]] },
    );
    expect(probes['velocity.x'][0]).toBe(0);
    expect(final).not.toHaveProperty('drag@top');
  });

  it.each([
    [(y) => (y < 0.5 ? 1 : 4), { 1: 'inflow', 4: 'inflow' }, /touches another/],
    [(y) => (Math.abs(y - 0.5) > 0.25 ? 1 : 3), { 1: 'inflow' }, /one opening, got several/],
  ])('are refused if an inflow is not a channel of its own %#', async (groupOfLeft, inflows, message) => {
    const file = regrouped(
      'inflows',
      4,
      () => false,
      (x, y) => (x === 0 ? groupOfLeft(y) : x === 1 ? 2 : 3),
    );
    const flow = { type: 'mesh', file, boundaries: { ...inflows, 2: 'outflow', 3: 'wall' } };
    expect((await failureOf(steady(newtonian, flow))).message).toMatch(message);
  });
});

it.each([
  [{ force: [0, -9.8] }, /flow\.force.*right angles to the outflow 'right'/],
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

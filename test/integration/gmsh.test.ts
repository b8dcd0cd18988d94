// Files from the real gmsh, which must be on the PATH.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { afterAll, describe, expect, it } from 'vitest';

import { nameBoundaries, readGmsh } from '../../lib/mesh/gmsh/index.js';
import { sum } from '../../lib/numeric.js';
import { cellAreas, lengthOf } from '../gmsh-writer.js';
import { expectWithin } from '../support.js';

const RADIUS = 0.5;
const ARCS = 16;

const CHANNEL = `
  Point(1) = {-2, -1, 0, 0.4}; Point(2) = {3, -1, 0, 0.4}; Point(3) = {3, 1, 0, 0.4}; Point(4) = {-2, 1, 0, 0.4};
  Point(5) = {0, 0, 0};
  For k In {0:3}
    Point(6 + k) = {${RADIUS} * Cos(k * Pi / 2), ${RADIUS} * Sin(k * Pi / 2), 0};
  EndFor
  For k In {0:3}
    Line(1 + k) = {1 + k, 1 + (k + 1) % 4};
    Circle(5 + k) = {6 + k, 5, 6 + (k + 1) % 4};
  EndFor
  Transfinite Curve{5:8} = ${ARCS / 4 + 1};
  Curve Loop(1) = {1:4}; Curve Loop(2) = {5:8};
  Plane Surface(1) = {1, 2};
`;
const CURVES = `
  Physical Curve("inlet") = {-4}; Physical Curve(20) = {2}; Physical Curve("side walls") = {1, 3};
  Physical Curve("cylinder") = {5:8}; Physical Curve("solid") = {1, 3, 5:8};
`;
const GROUPS = `${CURVES} Physical Surface("fluid") = {1}; Physical Surface("again") = {-1};`;
const KEYS = ['inlet', '20', 'side walls', 'cylinder'];
const CELLS = {
  triangles: '',
  quadrangles: 'Recombine Surface{1};',
  'incomplete quadrangles': 'Recombine Surface{1}; Mesh.SecondOrderIncomplete = 1;',
};

const folder = mkdtempSync(join(tmpdir(), 'rheokin-gmsh-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function meshed(script: string, flags: string, keys = KEYS) {
  writeFileSync(join(folder, 'channel.geo'), `${CHANNEL}${script}\n`);
  execFileSync('gmsh', ['channel.geo', '-2', ...flags.split(' '), '-o', 'channel.msh'], { cwd: folder });
  return nameBoundaries(await readGmsh(join(folder, 'channel.msh'), 'flow.file'), keys, 'flow.boundaries');
}

/** The hole is a regular polygon, with a parabolic segment on each side at second order. */
function exactHole(order: number) {
  const halfChord = RADIUS * Math.sin(Math.PI / ARCS);
  const apothem = RADIUS * Math.cos(Math.PI / ARCS);
  if (order === 1) return { area: ARCS * halfChord * apothem, length: 2 * ARCS * halfChord };
  const height = RADIUS - apothem;
  const slope = (2 * height) / halfChord;
  return {
    area: ARCS * halfChord * (apothem + (4 / 3) * height),
    length: ARCS * halfChord * (Math.hypot(1, slope) + Math.asinh(slope) / slope),
  };
}

function expectChannel(mesh: Awaited<ReturnType<typeof meshed>>, order: number) {
  const hole = exactHole(order);
  const areas = cellAreas(mesh);
  expect(Math.min(...areas)).toBeGreaterThan(0);
  expectWithin(sum(areas), 10 - hole.area, 1e-10, 'area');
  const lengths = [...mesh.boundaries.values()].map((sides) => lengthOf(mesh, sides));
  expect(lengths).toEqual([2, 2, 10, hole.length].map((length) => expect.closeTo(length, 10)));
}

describe.each(['msh22', 'msh41'])('a channel with a hole, in %s', (format) => {
  describe.each(['', ' -bin'])('saved with flags "%s"', (binary) => {
    const saving = `-format ${format}${binary}`;

    it.each(Object.keys(CELLS).flatMap((cells) => [1, 2].map((order) => ({ cells, order }))))(
      'has the exact area and lengths with $cells of order $order',
      async ({ cells, order }) => {
        expectChannel(await meshed(GROUPS + CELLS[cells], `${saving} -order ${order}`), order);
      },
    );

    it('may be clockwise, periodic and parametric', async () => {
      const script = `${GROUPS} Reverse Surface{1}; Periodic Curve{2} = {-4}; Mesh.SaveParametric = 1;`;
      expectChannel(await meshed(script, `${saving} -order 2`), 2);
    });

    it('may have no physical groups', async () => {
      const mesh = await meshed('', saving, ['4', '2', '1', '3', 'default']);
      expectWithin(lengthOf(mesh, mesh.boundaries.get('default')), exactHole(1).length, 1e-10);
    });
  });

  it.each([
    ['no physical surface', CURVES, '-order 1', /Physical Surface/],
    ['third order', GROUPS, '-order 3', /third order/],
    ['a volume', 'Extrude {0, 0, 1} { Surface{1}; }', '-3', /volume elements/],
    ['a tilt', 'Rotate {{1, 0, 0}, {0, 0, 0}, 0.1} { Surface{1}; }', '-order 1', /constant z/],
  ])('is refused with %s', async (_, script, flags, message) => {
    await expect(meshed(script, `-format ${format} ${flags}`)).rejects.toThrow(message);
  });
});

it.each([
  ['-format msh1', /version 2\.2 or 4\.1, got 1\./],
  ['-format msh40', /version 2\.2 or 4\.1, got 4\./],
  ['-format msh41 -part 2', /partitioned/],
  ['-format msh22 -save_all', /'inlet' has no line elements.*SaveAll/],
])('a file saved with %s is refused', async (flags, message) => {
  await expect(meshed(GROUPS, flags)).rejects.toThrow(message);
});

import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';

import { AbortError, InputError } from '../lib/errors.js';
import { nameBoundaries, readGmsh } from '../lib/mesh/gmsh/index.js';
import { GMSH_LIMITS } from '../lib/mesh/gmsh/limits.js';
import { leastJacobian } from '../lib/mesh/gmsh/shape.js';
import type { Mesh, Point } from '../lib/mesh/mesh.js';
import { subdivide } from '../lib/mesh/subdivide.js';
import { sum } from '../lib/numeric.js';
import { areaWithin, cellAreas, encode, grid, lengthOf, nodesOfSide, TYPES } from './gmsh-writer.js';
import type { Drawing, Encoding, Position, Shape } from './gmsh-writer.js';
import { expectWithin, failureOf, forAll, uniform } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'rheokin-gmsh-'));
const path = join(folder, 'mesh.msh');
afterAll(() => rmSync(folder, { recursive: true }));

const WALLS = ['bottom', 'right', 'top', 'left'];
const SHAPES: Shape[] = ['tri3', 'tri6', 'quad4', 'quad8', 'quad9'];
const ENCODINGS: Encoding[] = [undefined, 'LE' as const, 'BE' as const].flatMap((binary) => [
  { version: '2.2', binary },
  { version: '4.1', binary },
  { version: '4.1', binary, sizeBytes: 4 },
]);

/** The region under y = 1 + x², which second-order cells hold exactly. */
const underParabola = (s: number, t: number) => [s, t * (1 + s * s)];
const PARABOLA_LENGTH = Math.sqrt(5) / 2 + Math.asinh(2) / 4;

type Source = Drawing | Buffer | string;

async function load(source: Source, keys = WALLS): Promise<Mesh> {
  writeFileSync(path, typeof source === 'string' || Buffer.isBuffer(source) ? source : encode(source));
  return nameBoundaries(await readGmsh(path, 'flow.file'), keys, 'flow.boundaries');
}

async function expectRefusal(attempt: Promise<unknown>, field: string, message: RegExp) {
  const error = await failureOf(attempt);
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
  expect(error.message).toMatch(message);
}

/** A 2 × 2 grid on the unit square, whose nodes are numbered along 5 rows and whose faces start at tag 9. */
function edited(edit: (drawing: Drawing) => unknown, shape: Shape = 'tri3'): Drawing {
  const drawing = grid(shape, 2);
  edit(drawing);
  return drawing;
}

/** Faces of one type, each a surface of its own, with no lines. */
function patch(type: number, nodes: Position[], ...faces: number[][]): Drawing {
  const elements = faces.map((face, i) => ({ type, nodes: face, entity: i + 1 }));
  return { nodes, elements, curveGroups: {}, surfaceGroups: [], names: {} };
}

const pairs = (...values: number[]) => values.flatMap((x, i): Point[] => (i % 2 ? [] : [[x, values[i + 1]]]));
const textOf = (version: '2.2' | '4.1') => encode(grid('tri3', 2), { version }).toString();
const lengths = (mesh: Mesh) => [...mesh.boundaries.values()].map((sides) => lengthOf(mesh, sides));
const closeTo = (...values: number[]) => values.map((value) => expect.closeTo(value, 10));

/** All that `Mesh` promises. */
function expectValid(mesh: Mesh) {
  expect(mesh.nodes.every(Number.isFinite)).toBe(true);
  expect(new Set(mesh.cells).size).toBe(mesh.nodes.length / 2);
  expect(Math.max(...mesh.cells)).toBe(mesh.nodes.length / 2 - 1);
  expect(Math.min(...cellAreas(mesh))).toBeGreaterThan(0);
  const sides = Array.from({ length: mesh.cells.length / 2 }, (_, side) => nodesOfSide(mesh, side));
  const directed = new Set(sides.map(String));
  expect(directed.size).toBe(sides.length);
  const outer = [...sides.keys()].filter((side) => !directed.has(String(sides[side].toReversed())));
  const named = [...mesh.boundaries.values()].flatMap((part) => [...part]);
  expect(named.sort((a, b) => a - b)).toEqual(outer);
}

describe('a gmsh file', () => {
  it.each(SHAPES)('of %s has the exact area and boundary lengths', async (shape) => {
    const mesh = await load(grid(shape, 3, underParabola));
    const isLinear = shape === 'tri3' || shape === 'quad4';
    const chords = sum([1, 3, 5].map((rise) => Math.hypot(1 / 3, rise / 9)));
    expectValid(mesh);
    expect(mesh.cells).toHaveLength(6 * 18);
    expectWithin(sum(cellAreas(mesh)), isLinear ? 4 / 3 + 1 / 54 : 4 / 3, 1e-13);
    expect(lengths(mesh)).toEqual(closeTo(1, 2, isLinear ? chords : PARABOLA_LENGTH, 1));
  });

  it.each(SHAPES)('of %s gives one mesh in every encoding', async (shape) => {
    const drawing = grid(shape, 2, underParabola);
    const expected = await load(drawing);
    drawing.surfaceGroups = [8, 9];
    drawing.curveGroups[13] = [7, -3];
    drawing.elements.unshift({ type: TYPES.point, nodes: [drawing.nodes.push([5, 5, 5]) - 1], entity: 1 });
    for (const encoding of ENCODINGS) {
      for (const parametric of [false, true]) {
        const tagOf = (node: number) => 1 + 1e7 * ((node * 17) % 101);
        expect(await load(encode(drawing, { ...encoding, parametric, tagOf }))).toEqual(expected);
      }
    }
  });

  it('gives one mesh for straight cells of any shape and order, at any constant z', async () => {
    const expected = await load(grid('tri3', 2));
    for (const shape of SHAPES) expect(await load(grid(shape, 2, (s, t) => [s, t, 7]))).toEqual(expected);
  });

  it.each<[string, (text: string) => Source]>([
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['a byte-order mark', (text) => `\uFEFF${text}`],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['tabs and blank lines', (text) => text.replaceAll(' ', '\t').replaceAll('\n', ' \n\n').trim()],
    ['comments', (text) => `$Comments\n$Nodes\n$EndComments\n${text}`],
    ['other sections', (text) => `${text}$Periodic\n0\n$EndPeriodic\n$NodeData\n\0\xff\n$EndNodeData\n`],
  ])('may have %s', async (_, change) => {
    const expected = await load(grid('tri3', 2));
    for (const text of [textOf('2.2'), textOf('4.1')]) expect(await load(change(text))).toEqual(expected);
  });

  it.each(SHAPES)('of %s may run clockwise', async (shape) => {
    const mesh = await load(grid(shape, 2, (s, t) => [-2 * s, t]));
    expectValid(mesh);
    expect(cellAreas(mesh)).toEqual(closeTo(...Array(8).fill(1 / 4)));
    expect(lengths(mesh)).toEqual(closeTo(2, 1, 2, 1));
  });

  it('may join surfaces of opposite orientation and of different order', async () => {
    const drawing = patch(TYPES.tri3, pairs(0, 0, 1, 0, 1, 1, 0, 1, 0.5, 0, 1, 0.5, 0.4, 0.6), [0, 3, 2]);
    drawing.elements.push({ type: TYPES.tri6, nodes: [0, 1, 2, 4, 5, 6], entity: 2 });
    const mesh = await load(drawing, ['default']);
    expectValid(mesh);
    expect(cellAreas(mesh)).toEqual(closeTo(1 / 2 - 2 / 15, 1 / 2 + 2 / 15));
  });

  it.each([
    ['valid', pairs(0, 0, 4, -1, 3, 0, 4, 1), [0, 0], [3, 0]],
    ['shorter', pairs(-3, 0, 0, -1, 3, 0, 0, 1), [0, -1], [0, 1]],
  ])('has a quadrangle cut on its %s diagonal', async (_, corners, start, end) => {
    for (const face of ['0123', '1230', '3210', '2103']) {
      const mesh = await load(patch(TYPES.quad4, corners, [...face].map(Number)), ['default']);
      const shared = mesh.cells.slice(0, 3).filter((node) => mesh.cells.includes(node, 6));
      const ends = [...shared].map((node) => [...mesh.nodes.subarray(2 * node, 2 * node + 2)]);
      expect(ends).toEqual(expect.arrayContaining([start, end]));
    }
  });

  it('may have thin curved quadrangles, which a straight diagonal would leave', async () => {
    const mesh = await load(grid('quad8', 1, (s, t) => [s, s * (1 - s) + t / 100]));
    expect(cellAreas(mesh)).toEqual(closeTo(1 / 200, 1 / 200));
  });
});

describe('the least Jacobian of a curved triangle', () => {
  it('is that of a fine search, by differences of its map', () =>
    forAll(fc.array(uniform(-0.6, 0.6), { minLength: 12, maxLength: 12 }), 100, async (shifts) => {
      const points = pairs(...[0, 0, 1, 0, 0, 1, 0.5, 0, 0.5, 0.5, 0, 0.5].map((x, i) => x + shifts[i]));
      const map = (u: number, v: number, axis: number, w = 1 - u - v) => {
        const weights = [w * (2 * w - 1), u * (2 * u - 1), v * (2 * v - 1), 4 * w * u, 4 * u * v, 4 * v * w];
        return sum(weights.map((weight, i) => weight * points[i][axis]));
      };
      const byU = (u: number, v: number, axis: number) => map(u + 0.5, v, axis) - map(u - 0.5, v, axis);
      const byV = (u: number, v: number, axis: number) => map(u, v + 0.5, axis) - map(u, v - 0.5, axis);
      const jacobian = (u: number, v: number) => byU(u, v, 0) * byV(u, v, 1) - byU(u, v, 1) * byV(u, v, 0);
      let least = Infinity;
      for (let i = 0; i <= 40; i++) {
        for (let j = 0; i + j <= 40; j++) least = Math.min(least, jacobian(i / 40, j / 40));
      }
      // J is smooth and a sample is within 1/80 of its minimum, so the search misses by a multiple of 1/80².
      expect(leastJacobian(points)).toBeLessThanOrEqual(least + 1e-12);
      expect(leastJacobian(points)).toBeGreaterThan(least - 200 / 80 ** 2);
    }));

  it('may lie inside', () => {
    // In complex form the map is (z - c)² + conj(z) / 10, with J = 4 |z - c|² - 1/100.
    const image = ([u, v]: Point): Point => [
      (u - 0.3) ** 2 - (v - 0.2) ** 2 + u / 10,
      2 * (u - 0.3) * (v - 0.2) - v / 10,
    ];
    expectWithin(leastJacobian(pairs(0, 0, 1, 0, 0, 1, 0.5, 0, 0.5, 0.5, 0, 0.5).map(image)), -0.01, 1e-14);
  });
});

describe('a bad gmsh file is refused by its cause', () => {
  const [old, current] = [textOf('2.2'), textOf('4.1')];
  const fan = pairs(0, 0, 1, 0, 0, 1, 0, -1, 1, 1, 1, 0, 0, 1);
  const binary = (version: '2.2' | '4.1') => encode(grid('tri3', 2), { version, binary: 'LE' });

  it.each<[Source, RegExp]>([
    ['', /empty file/],
    ['Point(1) = {0, 0, 0};', /opens with \$MeshFormat, got 'Point\(1\)'.*\.geo/],
    ['$NOD\n0\n$ENDNOD\n', /version 2\.2 or 4\.1, got 1\. .*-format msh41/],
    [current.replace('4.1 0', '4 0'), /version 2\.2 or 4\.1, got 4\./],
    [current.replace('4.1 0 8', '4.1 1 2'), /data size 4 or 8, got 2/],
    [current.replace('4.1 0 8', '4.1 1 8'), /byte order/],
    [`${current}$PartitionedEntities\n`, /partitioned/],
    [`${current}$NodeData\n1\n`, /\$EndNodeData.*truncated/],
    [current.slice(0, -30), /end of the file \(line \d+, in \$Elements\).*truncated/],
    [binary('4.1').subarray(0, -30), /end of the file \(byte \d+, in \$Elements\).*truncated/],
    [binary('2.2').subarray(0, 300), /in \$Nodes\).*truncated/],
    [old.replace('2 0.25 0 0', '2 0,25 0 0'), /a number, got '0,25' \(line 15, in \$Nodes\)/],
    [old.replace('2 0.25 0 0', '1 0.25 0 0'), /node tag that is not yet in use, got 1 /],
    [old.replace('\n25\n', '\n24\n'), /expected \$EndNodes, got '25'/],
    [old.replace('\n25\n', '\n-1\n'), /count of nodes, got -1/],
    [old.replace('\n25\n', '\n99999999999\n'), /at most 4000000 nodes, got 99999999999/],
    [current.replace('3 25 1 25', '3 26 1 25'), /expected 26 nodes, got 25/],
    [edited((d) => (d.nodes[2] = [NaN, 0])), /node 3 .*not finite/],
    [edited((d) => (d.nodes[2] = [0, -Infinity])), /node 3 .*not finite/],
    [old.replace('2 0.25 0 0', '2 1e999 0 0'), /node 2 .*not finite/],
    [edited((d) => (d.elements[8].nodes[0] = 98)), /element 9 uses node 99/],
    [edited((d) => (d.elements[0].nodes[0] = 98)), /element 1 uses node 99/],
    [edited((d) => (d.nodes[12] = [0.5, 0.5, 0.01])), /3D one with z from 0 to 0\.01/],
    [edited((d) => (d.elements[8].type = 4)), /3D one with volume elements/],
    [edited((d) => (d.elements[8].type = 21)), /third order.*-order 2/],
    [edited((d) => (d.elements[8].type = 999)), /element type 999/],
    [edited((d) => d.elements.splice(8)), /no triangles or quadrangles.*Physical Surface/],
    [edited((d) => d.elements[10].nodes.reverse()), /element 11, .*inverted/],
    [edited((d) => (d.nodes[12] = [0.5, -0.1])), /element 9, .*inverted/],
    [edited((d) => (d.nodes[12] = [0.25, 0])), /element 9, .*degenerate/],
    [edited((d) => (d.nodes[1] = [0.25, 0.3]), 'tri6'), /element 9, .*Jacobian/],
    [edited((d) => (d.nodes[1] = [0.1, 0]), 'quad8'), /element 9, .*Jacobian/],
    [patch(TYPES.quad4, pairs(0, 0, 3, 0, 0, 1, 1, 1), [0, 1, 2, 3]), /element 1, .*folds over itself/],
    [
      edited((d) => (d.elements[9].nodes[3] = d.nodes.push([0.25, 0.25]) - 1), 'tri6'),
      /element 10 .*mid-side/,
    ],
    [patch(TYPES.tri3, fan, [0, 1, 2], [0, 3, 1], [0, 1, 4]), /more than two cells: elements 1, 2, 3/],
    [patch(TYPES.tri3, fan, [0, 1, 2], [1, 0, 4]), /elements 1 and 2 overlap at \(0\.5, 0\)/],
    [patch(TYPES.tri3, fan, [0, 1, 2], [5, 4, 6]), /disconnected pieces: element 2.*duplicated/],
    [patch(TYPES.tri3, fan, [0, 1, 2], [1, 4, 6]), /disconnected pieces/],
  ])('case %#', (source, message) => expectRefusal(load(source), 'flow.file', message));

  it('when it is missing, not a file, or too large', async () => {
    await expectRefusal(readGmsh(join(folder, 'absent.msh'), 'f'), 'f', /cannot be read.*absent\.msh/);
    await expectRefusal(readGmsh(folder, 'f'), 'f', /regular file/);
    writeFileSync(path, current);
    truncateSync(path, GMSH_LIMITS.fileBytes + 1);
    await expectRefusal(readGmsh(path, 'f'), 'f', /at most 256 MiB/);
  });

  it('when it has too many cells', async () => {
    const count = GMSH_LIMITS.cells / 2 + 1;
    const faces = Array.from({ length: count }, (_, i) => `${i + 1} 3 0 1 2 3 ${i + 4}\n`);
    const text = `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Elements\n${count}\n${faces.join('')}$EndElements\n`;
    await expectRefusal(load(text), 'flow.file', /at most 500000 triangles/);
  });

  it('or read as a valid mesh, however it is damaged', async () => {
    const files = SHAPES.flatMap((shape) =>
      ENCODINGS.map((form) => encode(grid(shape, 2, underParabola), form)),
    );
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('0123456789 -.e\n$')));
    const edits = fc.array(fc.tuple(fc.nat(), byte), { maxLength: 3 });
    const outcomes = new Set<string>();
    await forAll(
      fc.tuple(fc.constantFrom(...files), edits, fc.option(fc.nat(), { freq: 2 })),
      1000,
      async (draw) => {
        const [file, changes, cut] = draw;
        const bytes = Buffer.from(file).subarray(0, cut === null ? undefined : cut % file.length);
        for (const [place, value] of changes) bytes[place % file.length] = value;
        const outcome = await load(bytes, ['default']).catch((error: Error) => error);
        if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
        else expectValid(outcome);
        outcomes.add(outcome instanceof Error ? 'refused' : 'read');
      },
    );
    expect(outcomes.size).toBe(2);
  });

  it('unless the reading is cancelled', async () => {
    writeFileSync(path, current);
    const controller = new AbortController();
    const reading = readGmsh(path, 'flow.file', controller.signal);
    controller.abort('enough');
    const error = await failureOf(reading);
    expect(error).toBeInstanceOf(AbortError);
    expect(error.cause).toBe('enough');
  });
});

describe('the keys of boundaries', () => {
  const region = (changes: Partial<Drawing>) => ({ ...grid('tri6', 3, underParabola), ...changes });
  const withLine = (nodes: number[]) =>
    edited((drawing) => drawing.elements.push({ type: TYPES.line2, nodes, entity: 11 }));
  const topless = edited((drawing) => drawing.elements.splice(4, 2));
  const arc = PARABOLA_LENGTH;

  it.each<[string, Drawing, string[], number[]]>([
    ['names and numbers', region({}), ['3', 'right', '1', 'left'], [arc, 2, 1, 1]],
    ['default', region({}), ['default', 'top'], [4, arc]],
    ['default, for sides with no line', topless, ['bottom', 'default'], [1, 3]],
    ['elementary numbers', region({ names: {}, curveGroups: {} }), ['13', '12', 'default'], [arc, 2, 2]],
    [
      'a group named default',
      region({ names: { 2: 'default' } }),
      ['default', '1', '3', '4'],
      [2, 1, arc, 1],
    ],
    ['a name before a number', region({ names: { 2: '3' } }), ['3', 'default'], [2, 2 + arc]],
    ['a shared name', region({ names: { 1: 'wall', 2: 'wall' } }), ['wall', 'default'], [3, 1 + arc]],
    [
      'any text',
      region({ names: { 2: '__proto__', 3: 'é "x" $' } }),
      ['__proto__', 'é "x" $', 'default'],
      [2, arc, 2],
    ],
    ['default, beside an interior group', withLine([0, 12]), ['default'], [4]],
  ])('may be %s', async (_, drawing, keys, expected) => {
    for (const version of ['2.2', '4.1'] as const) {
      const mesh = await load(encode(drawing, { version }), keys);
      expectValid(mesh);
      expect([...mesh.boundaries.keys()]).toEqual(keys);
      expect(lengths(mesh)).toEqual(closeTo(...expected));
    }
  });

  it.each<[Drawing, string[], RegExp]>([
    [region({}), ['inlet'], /'inlet' matches nothing.*physical curves are 'bottom' \(1\), 'right' \(2\)/],
    [region({}), ['constructor'], /'constructor' matches nothing/],
    [region({}), ['fluid'], /'fluid' matches nothing/],
    [region({}), ['11'], /'11' matches nothing/],
    [region({ names: {}, curveGroups: {} }), ['1'], /elementary curves are 11, 12, 13, 14$/],
    [withLine([0, 12]), WALLS, /'bottom' is not on the boundary: its element 17 is in the interior/],
    [withLine([0, 24]), WALLS, /'bottom' .*element 17 is not a side of any cell/],
    [topless, WALLS, /'top' has no line elements/],
    [grid('tri3', 1), ['top', '3'], /'top' and '3' both claim the side at \(0\.5, 1\)/],
    [region({}), [...WALLS, 'default'], /default claims nothing/],
    [region({}), ['bottom', 'right', 'left'], /physical curve 'top' \(3\) has no condition.*key default/],
    [topless, ['bottom', 'right', 'left'], /side at \(0\.25, 1\) is in no group.*key default/],
    [region({ names: { 2: 'default' } }), ['default'], /curve 1 has no condition.*only the file's group/],
  ])('are refused by their cause: %#', (drawing, keys, message) =>
    expectRefusal(load(drawing, keys), 'flow.boundaries', message),
  );
});

describe('subdividing a mesh', () => {
  const places = ({ nodes }: Mesh) =>
    pairs(...nodes.map((x) => Math.round(x * 1e9) + 0))
      .map(String)
      .sort();

  it.each([2, 3, 5])('into %i parts keeps its cells and boundaries in place', async (parts) => {
    const coarse = await load(grid('quad9', 3, underParabola));
    const fine = subdivide(coarse, parts);
    expectValid(fine);
    expect(fine.nodes).toHaveLength(2 * (6 * parts + 1) ** 2);
    const areas = cellAreas(fine);
    const families = cellAreas(coarse).map((_, cell) =>
      sum(areas.slice(cell * parts ** 2, (cell + 1) * parts ** 2)),
    );
    expect(families).toEqual(closeTo(...cellAreas(coarse)));
    expect([...fine.boundaries.keys()]).toEqual(WALLS);
    expect(lengths(fine)).toEqual(closeTo(1, 2, PARABOLA_LENGTH, 1));
    expectWithin(areaWithin(fine, fine.boundaries.get('top')), -2 / 3, 1e-13);
  });

  it('follows a quadratic map inside the cells', async () => {
    const map = (s: number, t: number) => [s + (t * t) / 4, t + (s * t) / 2];
    const fine = subdivide(await load(grid('tri6', 2, map)), 3);
    expect(places(fine)).toEqual(places(await load(grid('tri6', 6, map))));
  });

  it('keeps the two lips of a slit apart', async () => {
    const nodes = pairs(0, 0, 1, 0, 0, 1, -1, 0, 0, -1, 1, 0);
    const slit = await load(patch(TYPES.tri3, nodes, [0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 5]), [
      'default',
    ]);
    const fine = subdivide(slit, 2);
    expectValid(fine);
    expect(lengths(fine)).toEqual(closeTo(2 + 4 * Math.SQRT2));
  });

  it('into one part returns it, and into none is refused', async () => {
    const mesh = await load(grid('tri3', 1));
    expect(subdivide(mesh, 1)).toBe(mesh);
    expect(() => subdivide(mesh, 0)).toThrow(RangeError);
  });
});

import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';

import { decode } from 'fast-png';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';

import { runCommand } from '../lib/cli/run-command.js';
import { ConvergenceError, InputError } from '../lib/errors.js';
import { toCsv } from '../lib/io/formats.js';
import { chooseColourScale } from '../lib/report/colour-scale.js';
import { contours, outline } from '../lib/report/curves.js';
import { frameOf } from '../lib/report/frame.js';
import { choosePicture } from '../lib/report/picture-choice.js';
import { Raster } from '../lib/report/raster.js';
import { streamlines } from '../lib/report/streamlines.js';
import { toTable } from '../lib/report/table.js';
import { simulate } from '../lib/run/simulate.js';
import { AWKWARD_NAME, FORMULAS, annulus, gridMesh, nodal, planeResult } from './plane-results.js';

// Analytic fields stand in for the solver, so that every value in a file is known.
vi.mock('../lib/run/simulate.js', () => ({ simulate: vi.fn() }));

const CASE = { model: { type: 'hookean' }, flow: { type: 'cavity' }, time: 2 };
const NEWTONIAN = { ...CASE, model: { type: 'newtonian' } };
const SHEAR = { ...CASE, flow: { type: 'shear', rate: 1 } };
/** A thin strip, which is quick to draw. */
const STRIP = '0,1,0,0.1';

describe('rheokin run, for a plane flow', () => {
  let folder;
  const inFolder = (name) => join(folder, name);
  const read = (name) => readFileSync(inFolder(name), 'utf8');
  const lastInput = () => simulate.mock.lastCall[0];
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'rheokin-'));
    simulate.mockReset().mockImplementation(async (input) => planeResult(input));
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  async function run(input, names, flags = {}) {
    writeFileSync(inFolder('case.json'), JSON.stringify(input));
    const spies = [vi.spyOn(process.stdout, 'write'), vi.spyOn(console, 'error')];
    for (const spy of spies) spy.mockImplementation(() => true);
    const allFlags = { out: names.map(inFolder), ...flags };
    const error = await runCommand(inFolder('case.json'), allFlags, {
      signal: new AbortController().signal,
      enlist: async () => false,
    }).catch((e) => e);
    const [stdout, stderr] = spies.map((spy) => spy.mock.calls.join('\n'));
    for (const spy of spies) spy.mockRestore();
    return { error, stdout, stderr };
  }

  it.each([
    ['a.csv', CASE, undefined],
    ['a.vtu', CASE, 1],
    ['a.pvd', CASE, 11],
    ['a.pvd', { ...CASE, time: 'steady' }, 1],
  ])('adds the snapshots that %s needs, and keeps them out of the JSON', async (name, input, count) => {
    const { error, stdout } = await run(input, [name, 'a.json'], { json: true });
    expect([error, lastInput().snapshots]).toEqual([undefined, count]);
    expect(stdout).not.toMatch(/snapshots|mesh/);
    expect(read('a.json')).toBe(stdout);
  });

  it('prints snapshots that were asked for, and writes a file for each', async () => {
    const { stdout } = await run({ ...CASE, snapshots: 3 }, ['a&b.pvd', 'last.vtu'], { json: true });
    expect(JSON.parse(stdout).mesh.cells).toEqual([...gridMesh(3, 2).cells]);
    const entries = [...read('a&b.pvd').matchAll(/timestep="(.*?)".*file="(.*?)"/g)];
    expect(entries.map((entry) => entry.slice(1))).toEqual(
      [0, 1, 2].map((i) => [`${i}`, `a&#38;b_000${i}.vtu`]),
    );
    expect(read('last.vtu')).toBe(read('a&b_0002.vtu'));
    expect(read('last.vtu')).not.toBe(read('a&b_0001.vtu'));
  });

  it('writes no collection if one of its files fails', async () => {
    simulate.mockImplementation(async (input) => {
      mkdirSync(inFolder('a_0001.vtu'));
      return planeResult(input);
    });
    const { error } = await run(CASE, ['a.pvd', 'a.csv']);
    expect(error.message).toMatch(/could not be written/);
    expect(readdirSync(folder).sort()).toEqual(['a.csv', 'a_0000.vtu', 'a_0001.vtu', 'case.json']);
  });

  const meshCase = (file) => ({ ...CASE, flow: { type: 'mesh', file } });
  it.each([
    [SHEAR, ['a.vtu'], {}, /needs a plane flow, but flow.type is 'shear'/],
    [SHEAR, ['a.pvd'], {}, /needs a plane flow/],
    [SHEAR, ['a.svg'], { view: STRIP }, /--view: it has no effect unless/],
    [CASE, ['a.vtu'], { field: ['speed'] }, /--field: it has no effect without/],
    [NEWTONIAN, ['a.svg'], { field: ['stress.xx'] }, /one of speed, .*streamFunction for a newtonian/],
    [CASE, ['a.svg'], { field: ['velocity'] }, /one of speed, velocity.x/],
    [CASE, ['a.svg'], { field: ['stress.x'] }, /such as stress.xx/],
    [CASE, ['a.svg'], { field: ['N1', 'N1'] }, /each field once/],
    ...['0,1,0', '0,1,0,1,2', '1,0,0,1', '0,1,,1', '0,Infinity,0,1'].map((view) => [
      CASE,
      ['a.svg'],
      { view },
      /xMin/,
    ]),
    [CASE, ['a\n.pvd'], {}, /without control characters/],
    [CASE, ['a.pvd', 'a_0010.vtu'], {}, /also one of the files of/],
    [meshCase('m_0003.vtu'), ['m_0003.vtu'], {}, /is the mesh file itself/],
    [meshCase('m_0003.vtu'), ['m.pvd'], {}, /m_0003.vtu is the mesh file itself/],
  ])('refuses bad input %# before the run', async (input, names, flags, message) => {
    writeFileSync(inFolder('m_0003.vtu'), 'a mesh');
    const { error } = await run(input, names, flags);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(simulate).not.toHaveBeenCalled();
  });

  it('looks for a mesh beside the case file, or from the working folder after --set', async () => {
    await run(meshCase('../m.msh'), []);
    expect(resolve(lastInput().flow.file)).toBe(resolve(folder, '../m.msh'));
    await run(meshCase(inFolder('m.msh')), []);
    expect(relative(folder, lastInput().flow.file)).toBe('m.msh');
    await run(meshCase('m.msh'), [], { set: ['flow.file=m.msh'] });
    expect(lastInput().flow.file).toBe('m.msh');
  });

  it('maps each field over the view, and keeps names as text', async () => {
    const { error } = await run(CASE, ['a.svg'], { view: STRIP });
    const svg = read('a.svg');
    const images = [...svg.matchAll(/data:image\/png;base64,([^"]+)/g)];
    const { width, height, data, palette } = decode(Buffer.from(images[0][1], 'base64'));
    expect([error, images.length, width / height]).toEqual([undefined, 2, 10]);
    // The speed is proportional to y, so its shade rises evenly from the bottom row to the top.
    for (let row = 0; row < height; row++) {
      expect(Math.abs(data[row * width] - 1 - 254 * (1 - row / (height - 1)))).toBeLessThan(1.5);
    }
    expect(palette[1]).toEqual([0x44, 0x01, 0x54, 255]);
    expect(svg).toMatch(/>speed<[^]*>stress\.xx<[^]*>vortexLength</);
    expect(svg).toContain('along =a,"b"?&lt;c&gt;&amp;?[2J\\<');
    expect(svg.trimEnd()).not.toMatch(/\p{Cc}/u);
  });

  it.each([
    [{ field: ['presure', 'N1'], view: STRIP }, /one of speed, .*orientation\.xy, N1, got 'presure'/, '>N1<'],
    [{ field: ['N1'], view: '5,6,0,1' }, /a view that shows the flow, such as 0,1,0,1/, '>N1<'],
  ])('still writes every file after a mistake that only the run reveals', async (flags, message, title) => {
    const { error, stderr } = await run(CASE, ['a.svg', 'a.vtu'], flags);
    expect(error).toBeInstanceOf(InputError);
    expect(stderr).toMatch(message);
    expect(read('a.svg')).toContain(title);
    expect(read('a.vtu')).toMatch(/<\/VTKFile>\n$/);
  });

  it('writes what it can of a run that failed with no fields', async () => {
    const empty = { time: new Float64Array(0), series: {}, final: {}, lines: undefined, converged: false };
    simulate.mockRejectedValue(new ConvergenceError('diverged', { ...planeResult(CASE), ...empty }));
    const { error, stderr } = await run(CASE, ['a.vtu', 'a.pvd', 'a.svg', 'a.json']);
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(stderr).toMatch(/a\.vtu: the run ended before it had any fields/);
    expect(read('a.svg')).toContain('DID NOT MEET');
    expect(readdirSync(folder).sort()).toEqual(['a.json', 'a.svg', 'case.json']);
  });
});

describe('the text of a plane result', () => {
  it('quotes the names in a CSV header', () => {
    const header = 'drag,"drag@=a,""b""\n<c>&\u001b[2J\\",vortexLength,flowRate';
    expect(toCsv(planeResult({ ...CASE, time: 'steady' }))).toBe(`${header}\n130,30,1.5,2\n`);
    expect(toCsv(planeResult(CASE))).toContain(`time,${header}\n0,0,0,0,0\n`);
  });

  it('is a table of the gauges and boundaries, with no method for a newtonian fluid', () => {
    const boundaries = { lid: { velocity: [1, 0] }, [AWKWARD_NAME]: 'wall' };
    const table = toTable(planeResult({ ...NEWTONIAN, flow: { type: 'mesh', Re: 1, boundaries } }));
    expect(table).toMatch(
      /^newtonian in mesh \(Re 1\), from rest to time 2\n\nboundaries\n +lid +velocity \[1,0]$/m,
    );
    expect(table).toMatch(/^time +drag +drag@\S+ +vortexLength +flowRate$/m);
    expect(table).toMatch(/^1 +65\.0+ +15\.0+ +0\.750* +1\.0+$/m);
    expect(table).toMatch(/\n\nmet tolerance/);
    expect(table).not.toMatch(/none|[^\P{Cc}\n]/u);
  });
});

describe('a map', () => {
  const inPlane = ({ view, width }, [x, y]) => {
    const unit = (view[1] - view[0]) / width;
    return [view[0] + unit * x, view[3] - unit * y];
  };

  it('follows a quadratic field within a cell, in one closed curve', () => {
    const mesh = gridMesh(2, 2);
    const frame = frameOf(mesh, mesh.view);
    const radius = (x, y) => Math.hypot(x - 0.4, y - 0.55);
    const [circle, ...others] = contours(
      frame,
      nodal(mesh, (x, y) => radius(x, y) ** 2),
      [0.3 ** 2],
    );
    expect(others).toEqual([]);
    expect(circle.at(-1)).toEqual(circle[0].map((value) => expect.closeTo(value, 9)));
    // Within a tenth of a point of the page.
    for (const point of circle)
      expect(Math.abs(radius(...inPlane(frame, point)) - 0.3)).toBeLessThan(0.1 / frame.width);
  });

  it('covers an annulus, and outlines both of its circles', () => {
    const frame = frameOf(annulus(2, 24), [-2, 2, -2, 2]);
    const pixels = new Raster(frame).sample(nodal(frame.mesh, () => 1));
    expect((16 * pixels.filter(Number.isFinite).length) / pixels.length).toBeCloseTo(3 * Math.PI, 2);
    const radii = outline(frame).map((curve) =>
      curve.map((point) => Math.hypot(...inPlane(frame, point)).toFixed(3)),
    );
    expect(radii.map((list) => [...new Set(list)]).sort()).toEqual([['1.000'], ['2.000']]);
  });

  it.each([1e-2, 1e-4, -1e-4])('shows a vortex of %d of the flow rate beyond a wall', (strength) => {
    // A stream above y = 1/2, and one cell of recirculation below it.
    const psi = (x, y) =>
      y > 0.5
        ? -Math.sign(strength) * (2 * y - 1)
        : strength * Math.sin(Math.PI * x) * Math.sin(2 * Math.PI * y);
    const formulas = { ...FORMULAS, streamFunction: (x, y) => 7 + psi(x, y) };
    const picture = choosePicture(planeResult({ ...CASE, snapshots: 1 }, gridMesh(12, 12), formulas), {});
    const { main, weak } = streamlines(picture);
    expect([main.length, weak.length]).toEqual([16, 3]);
    for (const curve of weak) {
      const shares = curve.map((point) => psi(...inPlane(picture.frame, point)) / strength);
      expect(Math.min(...shares)).toBeGreaterThan(0);
      expect(Math.max(...shares) - Math.min(...shares)).toBeLessThan(0.01);
    }
  });

  it('clips its colours at a singularity and nowhere else', () => {
    const scaleOf = (formula) => {
      const values = Float64Array.from({ length: 1001 }, (_, i) => formula(i / 1000));
      return chooseColourScale(values, values);
    };
    expect(scaleOf((x) => 1 + x)).toEqual({ domain: [1, 2], isDiverging: false });
    expect(scaleOf((x) => 3 * x - 1)).toEqual({ domain: [-2, 2], isDiverging: true });
    expect(scaleOf(() => 0)).toEqual({ domain: [-1, 1], isDiverging: true });
    expect(scaleOf((x) => (x === 0 ? 1e6 : 1 / x))).toMatchObject({
      domain: [1, 200],
      clippedFrom: [1, 1e6],
    });
  });
});

// Examples 7 to 10 of Liu and Yu (2012), on their disc: b = 16, 40 rings of 40 cells, and steps of 0.05.
import { expect, it } from 'vitest';

import { fene } from '../lib/models/fene.js';
import { Kernel } from '../lib/native/kernel.js';
import { sum } from '../lib/numeric.js';
import { expectWithin, largest, padded } from './support.js';

const [B, CELLS, SPACING, ANGLE] = [16, 40, 0.1, Math.PI / 20];
const cells = Array.from({ length: CELLS ** 2 }, (_, i) => {
  const [radius, angle] = [(Math.floor(i / CELLS) + 0.5) * SPACING, ((i % CELLS) + 0.5) * ANGLE];
  return { x: radius * Math.cos(angle), y: radius * Math.sin(angle), area: radius * SPACING * ANGLE };
});

function normalised(valueAt) {
  const mass = sum(cells.map((cell) => cell.area * valueAt(cell)));
  return cells.map((cell) => valueAt(cell) / mass);
}

const power =
  (exponent) =>
  ({ x, y }) =>
    (B - x * x - y * y) ** exponent;
const cosine = ({ x, y }) => 1 + Math.cos((3 * Math.PI * (x * x + y * y)) / B);
const bump = (offset) =>
  Math.abs(offset) < 2 * SPACING ? 1 + Math.cos((Math.PI * offset) / (2 * SPACING)) : 0;
const fourPeaks = ({ x, y }) => bump(Math.abs(x) - 2) * bump(y) + bump(x) * bump(Math.abs(y) - 2);
const steadyUnder = ([[xx, xy], [yx, yy]]) =>
  normalised(({ x, y }) => power(B / 2)({ x, y }) * Math.exp(xx * x * x + (xy + yx) * x * y + yy * y * y));
const distance = (first, second) => largest(first.map((value, i) => value - second[i]));

async function densitiesAt(times, kappa, startAt) {
  const { settings } = fene.methods['finite-volume'](
    { b: B, dim: 2 },
    { initial: { type: 'density', exponent: 1 } },
  );
  const grid = { cells: CELLS, angles: CELLS, scheme: 'upwind', dt: 0.05, points: 1, rheometer: true };
  const kernel = new Kernel({ ...settings, ...grid }, { threads: 1 });
  const masses = Float64Array.from(normalised(startAt), (value, i) => value * cells[i].area);
  await kernel.writeState(masses);
  const densities = [];
  for (const [i, time] of times.entries()) {
    const duration = time - (times[i - 1] ?? 0);
    const drive = { omega: 0, duration, times: Float64Array.of(duration), stepLimit: 1e7 };
    await kernel.advance(Float64Array.from(padded(kappa).flat()), drive, [new Float64Array(12)]);
    await kernel.readState(masses);
    expectWithin(sum(masses), 1, 1e-12);
    expect(Math.min(...masses)).toBeGreaterThanOrEqual(0);
    densities.push(cells.map(({ area }, cell) => masses[cell] / area));
  }
  kernel.dispose();
  return densities;
}

// Their later distances level off, which a scheme whose steady state is exact cannot do.
it.each([
  ['rest', power(B / 2), [8.80349e-2, 1.42082e-2, 2.27856e-3]],
  ['a cosine', cosine, [4.64376e-2, 7.56072e-3, 1.30858e-3]],
])('Table 8: the distance from the steady density of an extension, from %s', async (_, start, printed) => {
  const kappa = [[1.1, 0.15], [0.15, -1.1]]; // prettier-ignore
  const distances = (await densitiesAt([3, 6, 9, 18], kappa, start)).map((density) =>
    distance(density, steadyUnder(kappa)),
  );
  printed.forEach((value, i) => expectWithin(distances[i], value, 0.06 * value));
  expect(distances[3]).toBeLessThan(1.5 * printed[2] * (printed[2] / printed[1]) ** 3);
});

it('Example 8: four peaks merge into the two of an extension, at Q² = b (1 - 1 / 2 rate)', async () => {
  for (const rate of [0.8, 1.1, 2]) {
    const kappa = [[rate, 0], [0, -rate]]; // prettier-ignore
    const [density] = await densitiesAt([40], kappa, fourPeaks);
    expect(distance(density, steadyUnder(kappa))).toBeLessThan(1e-6);
    const peak = cells[density.indexOf(Math.max(...density))];
    expectWithin(Math.abs(peak.x), Math.sqrt(B * (1 - 0.5 / rate)), 1.5 * SPACING);
  }
});

it('Example 9: a faster shear stretches the density further, and turns it nearer to the flow', async () => {
  let earlier = { length2: 0, tilt: Math.PI / 2 };
  for (const rate of [0.1, 0.3, 0.5, 1, 2]) {
    const [density] = await densitiesAt([4], [[0, rate]], power(B / 4));
    const meanOf = (valueAt) => sum(cells.map((cell, i) => cell.area * density[i] * valueAt(cell)));
    const length2 = meanOf(({ x, y }) => x * x + y * y);
    const tilt = Math.atan2(
      meanOf(({ x, y }) => 2 * x * y),
      meanOf(({ x, y }) => x * x - y * y),
    );
    expect(length2).toBeGreaterThan(earlier.length2);
    expect(tilt).toBeLessThan(earlier.tilt);
    earlier = { length2, tilt };
  }
});

// The figures are an independent code's. Those of their Table 9 decay more slowly than any mode of this start.
it('Example 10: four peaks decay to rest in a vortex', async () => {
  const kappa = [[0, 0.15], [-0.15, 0]]; // prettier-ignore
  const densities = await densitiesAt([1, 2, 4, 6, 8], kappa, fourPeaks);
  [8.72e-2, 2.17e-2, 1.25e-3, 7.2e-5, 4.13e-6].forEach((value, i) =>
    expectWithin(distance(densities[i], steadyUnder(kappa)), value, 5e-3 * value),
  );
});

// The least strain sends the steps to the banded solver.
it.each([0, 0.7])(
  'with the spin %d and no strain, the Fourier solver gives what the banded one does',
  async (spin) => {
    const lopsided = (cell) => fourPeaks(cell) * (3 + cell.x + 0.3 * cell.y);
    const [byWaves] = await densitiesAt([0.5], [[0, spin], [-spin, 0]], lopsided); // prettier-ignore
    const [byBand] = await densitiesAt([0.5], [[1e-200, spin], [-spin, -1e-200]], lopsided); // prettier-ignore
    byBand.forEach((value, i) => expectWithin(byWaves[i], value, 1e-10 * value));
  },
);

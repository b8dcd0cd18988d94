// The certified reduced basis of Knezevic (2011).
import fc from 'fast-check';
import { expect, it } from 'vitest';

import { InputError, createField, simulate, train } from '../lib/index.js';
import {
  TABLE_1,
  channel,
  expectMatch,
  expectTableRow,
  scratchFolder,
  trainOnChannel,
} from './reduction-support.js';
import { expectWithin, failureOf, largest, shear, uniform } from './support.js';

const pathOf = scratchFolder();
const type = 'reduced-basis';
const model = { type: 'doi' };

it.each(TABLE_1.filter(([, modes]) => modes === 10))('table 1, for c = %d and %d modes', (...row) =>
  expectTableRow(row, pathOf('table.rkm')),
);

it("as a field, it gives the centreline velocity of the paper's steps", async () => {
  const file = pathOf('steps.rkm');
  await trainOnChannel(0.2, 20, file);
  // Simpson's rule from the centre to a wall.
  const places = Array.from({ length: 101 }, (_, i) => i / 100);
  const field = createField({ model, method: { type, file }, points: places.length });
  for (let step = 1; step <= 100; step++) {
    const rates = places.map((y, i) => -2 * y - 0.2 * field.stress[6 * i + 3]);
    const speed = -rates.reduce((sum, rate, i) => sum + rate * (i % 100 === 0 ? 1 : i % 2 ? 4 : 2), 0) / 300;
    if (step % 50 === 0) expectWithin(speed, step === 50 ? 0.9548714 : 0.9351649, 1e-6);
    await field.advance(
      Float64Array.from(rates.flatMap((rate) => [0, 10 * rate, 0, 0, 0, 0, 0, 0, 0])),
      1e-3,
    );
  }
  field.dispose();
});

/**
 * A backward Euler step of z_n = <exp(2 i n phi)> for rods on the circle, by Gauss and Seidel's sweeps:
 * dz_n/dt = (2 i n w - 4 n²) z_n + n (e z_(n-1) - conj(e) z_(n+1)).
 */
function stepOnCircle(before, [xx, xy, yx], dt) {
  const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
  const z = [...before, [0, 0]];
  for (let sweep = 0; sweep < 60; sweep++) {
    for (let n = 1; n < before.length; n++) {
      const [below, above] = [times([xx, (xy + yx) / 2], z[n - 1]), times([xx, -(xy + yx) / 2], z[n + 1])];
      const right = before[n].map((part, i) => part + n * dt * (below[i] - above[i]));
      const pivot = [1 + 4 * n * n * dt, n * dt * (yx - xy)];
      z[n] = times(right, pivot).map((part) => part / (pivot[0] ** 2 + pivot[1] ** 2));
    }
  }
  return z.slice(0, -1);
}

it.each([2, 4, 8])(
  'with %d modes, the bound is never below the true error in random queries',
  async (modes) => {
    const [circle, file, dt] = [{ type: 'doi', dim: 2 }, pathOf('circle.rkm'), 0.004];
    await train(
      { model: circle, method: { type, modes, degree: 20, dt }, range: { rate: 20, stretchRate: 5 } },
      file,
    );
    const query = fc.array(fc.tuple(uniform(-4, 4), uniform(-16, 16), uniform(-1, 1)), {
      minLength: 4,
      maxLength: 4,
    });
    let sharpest = 0;
    const property = fc.asyncProperty(query, async (gradients) => {
      const field = createField({ model: circle, method: { type, file }, points: 1 });
      let z = Array.from({ length: 11 }, (_, n) => [Number(n === 0), 0]);
      for (const [xx, xy, yx] of gradients.flatMap((entries) => new Array(10).fill(entries))) {
        await field.advance(Float64Array.of(xx, xy, 0, yx, -xx, 0, 0, 0, 0), dt);
        z = stepOnCircle(z, [xx, xy, yx], dt);
        const error = largest([field.stress[0] - z[1][0], field.stress[3] - z[1][1]]);
        expect(error).toBeLessThanOrEqual(field.stressBound + 1e-14);
        sharpest = Math.max(sharpest, error / (field.stressBound + 1e-14));
      }
      field.dispose();
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
    expect(sharpest).toBeGreaterThan(0);
  },
);

it('on the sphere, two bases are within their bounds of each other', async () => {
  const property = fc.asyncProperty(
    fc.array(uniform(-20, 20), { minLength: 5, maxLength: 5 }),
    async (rates) => {
      const fields = [6, 30].map((modes) =>
        createField({ model, method: { type, modes, degree: 12, rate: 20 }, points: 1 }),
      );
      for (const rate of rates) {
        for (const field of fields) await field.advance(Float64Array.of(0, rate, 0, 0, 0, 0, 0, 0, 0), 0.04);
        const gap = largest([...fields[0].stress].map((value, i) => value - fields[1].stress[i]));
        expect(gap).toBeLessThanOrEqual(fields[0].stressBound + fields[1].stressBound);
      }
      expect(fields[1].stressBound).toBeLessThan(fields[0].stressBound);
      for (const field of fields) field.dispose();
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 5 });
});

it.each([
  { model, flow: shear(20), time: 0.3 },
  { model, flow: { type: 'uniaxial', rate: 8 }, time: 'steady' },
  {
    model: { type: 'fibre', dim: 2, interaction: 0.1 },
    flow: { type: 'oscillatory', strain: 1, omega: 2 },
    time: 4,
  },
  { model, flow: { ...channel(0.2), Wi: 1 }, time: 0.5, probes: [0.3], tolerance: 0.01 },
])('trains itself, and agrees with the spectral method in %j', async (input) => {
  const result = await simulate({ ...input, method: { type } });
  expectMatch(result, await simulate(input));
  expect((await simulate(result.case, { threads: 1 })).final).toEqual(result.final);
});

it('notices a rate beyond its training', async () => {
  const file = pathOf('range.rkm');
  await trainOnChannel(0.1, 10, file);
  await expect(simulate({ model, flow: shear(80), time: 0.1, method: { type, file } })).rejects.toThrow(
    /the residual shows/,
  );
});

it.each([
  [{ model: { type: 'doi', U: 2 } }, 'model.U'],
  [{ model: { type: 'fene', b: 10 } }, 'method.type'],
  [{ method: { type, dt: 0.1 } }, 'method.dt'],
  [{ method: { type, rate: 3 } }, 'method.rate'],
  [{ flow: { type: 'cavity', Re: 0, Wi: 1, solventFraction: 0.5 } }, 'flow'],
])('%j is refused at %s', async (change, field) => {
  const error = await failureOf(simulate({ model, flow: shear(1), time: 1, method: { type }, ...change }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

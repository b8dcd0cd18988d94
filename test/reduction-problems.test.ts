// The examples of Ryckelynck, Chinesta, Cueto and Ammar (2006).
import { describe, expect, it } from 'vitest';

import { problem, stretchingDomain } from './reduction-support.js';
import { expectWithin } from './support.js';

it('a known field is decomposed from a thirtieth of its domain', async () => {
  const places = Array.from({ length: 4001 }, (_, i) => i / 20 - 100);
  const times = Array.from({ length: 401 }, (_, i) => i / 10);
  // Simpson's rule.
  const weightsOn = (from, to) =>
    Float64Array.from(places, (x, i) =>
      x < from || x > to ? 0 : (x === from || x === to ? 1 : i % 2 ? 4 : 2) / 60,
    );
  const decompose = (some) =>
    problem('known-field', {
      field: Float64Array.from(
        some.flatMap((t) => places.map((x) => x / 100 + t * Math.sin(x) + (x * x) / (0.1 + t))),
      ),
      weights: weightsOn(-100, 100),
      subdomainWeights: weightsOn(-1, 5),
      tolerance: 1e-3,
    });
  const start = await decompose([0]);
  expectWithin(start[1], 990.232, 1e-3);
  for (const x of [0, 50])
    expectWithin(start[4 + 4001 + places.indexOf(x)] / (1.58299e-5 * (x - 2.64563) * (x + 2.64663)), 1, 1e-4);
  const all = await decompose(times);
  expectWithin(all[3], 0.000996, 1e-6);
  // The field has three terms, and the first guess is none of them.
  expect(all[3 * 400 + 2]).toBeLessThanOrEqual(4);
  expect(all[3 * 401]).toBeLessThan(1e-3);
});

describe('on the stretching domain', () => {
  // What backward Euler steps leave of the cosine.
  const damped = (steps) =>
    Array.from({ length: steps }, (_, i) => 1 / (1 + (2.5 / steps) * Math.exp(-(i + 1) / steps))).reduce(
      (a, b) => a * b,
    );
  const COARSE = { columns: 25, rows: 4, steps: 10 };

  it('one enrichment finds the second mode, as do the snapshots', async () => {
    const adaptive = await stretchingDomain({});
    expect([adaptive.modes, adaptive.passes]).toEqual([2, 1]);
    expect(adaptive.residual).toBeLessThan(1e-10);
    expectWithin(adaptive.amplitude, damped(50), 2e-4);
    const bySnapshots = await stretchingDomain({ basis: 'snapshots', threshold: 1e-4 });
    expect(bySnapshots.modes).toBe(2);
    expectWithin(bySnapshots.amplitude, adaptive.amplitude, 1e-9);
  });

  it('natural elements converge to the same', async () => {
    const errorAt = async (columns, rows) =>
      Math.abs(
        (await stretchingDomain({ elements: 'natural', basis: 'whole', steps: 10, columns, rows }))
          .amplitude - damped(10),
      );
    const [coarse, fine] = [await errorAt(11, 4), await errorAt(21, 7)];
    expect(fine).toBeLessThan(Math.min(coarse / 2.5, 4e-3));
  });

  it.each(['bilinear', 'natural'])(
    'a remeshing of %s elements needs the basis to be transferred',
    async (elements) => {
      const by = async (more) =>
        (await stretchingDomain({ ...COARSE, elements, threshold: 1e-3, ...more })).values[2];
      const plain = await by({});
      expectWithin(await by({ remeshAt: 5 }), plain, 0.01);
      expect(Math.abs((await by({ remeshAt: 5, transfersBasis: false })) - plain)).toBeGreaterThan(0.1);
    },
  );

  it.each([true, false])('the reaction tends to the converged values, with isNewton %s', async (isNewton) => {
    const by = (steps) => stretchingDomain({ rows: 2, reaction: 1, isNewton, steps, threshold: 1e-5 });
    const [coarse, fine] = [await by(200), await by(400)];
    [0.208283, 0.161994, 0.147602, 0.193793].forEach((exact, i) =>
      expectWithin(2 * fine.values[i] - coarse.values[i], exact, 2e-4),
    );
    expect(fine.modes).toBeLessThanOrEqual(15);
    expect(fine.iterations).toBeLessThanOrEqual(3);
  });
});

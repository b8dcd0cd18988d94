import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { AbortError, InputError, bingham, binghamBatch } from '../lib/index.js';
import { fourthKey, fourthMomentsOf } from './bingham-support.js';
import { casesIn, expectWithin, failureOf, forAll, logUniform, uniform } from './support.js';

const normalised = (weights) =>
  weights.map((weight) => weight / weights.reduce((total, other) => total + other));

describe('bingham', () => {
  it.each(casesIn('bingham'))(
    'meets $id, relative to each value',
    ({ eigenvalues, expect: expected, accuracy }) => {
      const closure = bingham(eigenvalues);
      expect(Object.keys(closure)).toEqual(Object.keys(expected));
      for (const [key, value] of Object.entries(expected))
        expectWithin(
          closure[key],
          value,
          accuracy * (key.startsWith('fourth') ? value : Math.max(1, value)),
          key,
        );
    },
  );

  it('gives the density that has those moments, in any order of the axes', () =>
    forAll(
      fc.array(logUniform(0.008, 1), { minLength: 3, maxLength: 3 }).map(normalised),
      300,
      async (moments) => {
        const closure = bingham(moments);
        fourthMomentsOf([closure['multiplier.x'], closure['multiplier.y']]).forEach((row, i) => {
          expectWithin(row[0] + row[1] + row[2], moments[i], 1e-13 * moments[i]);
          row.forEach((value, j) => expectWithin(closure[fourthKey(i, j)], value, 1e-13 * value));
        });
      },
    ));

  it('on the circle is the limit of the sphere', () =>
    forAll(fc.oneof(uniform(0.01, 0.99), logUniform(1e-9, 0.1)), 300, async (moment) => {
      const [circle, sphere] = [bingham([moment, 1 - moment]), bingham([0, moment, 1 - moment])];
      expect(sphere['multiplier.x']).toBe(Infinity);
      expectWithin(circle['fourth.xxxx'], sphere['fourth.yyyy'], 1e-14 * circle['fourth.xxxx']);
      expectWithin(circle['fourth.xxyy'], sphere['fourth.yyzz'], 1e-14 * circle['fourth.xxyy']);
    }));

  it.each([
    [
      [0.5, 0.5],
      [0, 3 / 8, 1 / 8, 3 / 8],
    ],
    [
      [1 / 3, 1 / 3, 1 / 3],
      [0, 0, 1 / 5, 1 / 15, 1 / 15, 1 / 5, 1 / 15, 1 / 5],
    ],
  ])('is isotropic at %j', (moments, expected) => {
    Object.values(bingham(moments)).forEach((value, i) => expectWithin(value, expected[i], 1e-15));
  });

  it('takes perfect alignment, and rounding just past it', () => {
    expect(Object.values(bingham([1 + 1e-12, -1e-12, 0]))).toEqual([-Infinity, 0, 1, 0, 0, 0, 0, 0]);
    expect(Object.values(bingham(Float64Array.of(-0, 1)))).toEqual([Infinity, 0, 0, 1]);
  });

  it.each([
    [[0.2, 0.3, 0.6], /^eigenvalues: .*add up to 1, got 0\.2, 0\.3, 0\.6$/],
    [[-0.1, 1.1], /^eigenvalues: .*not negative/],
    [[NaN, 1], /^eigenvalues\[0\]: expected a finite number/],
    [[1], /^eigenvalues: expected a list of 2 or 3/],
    ['0.5', /^eigenvalues: expected a list of 2 or 3/],
  ])('refuses %j', (input, message) => {
    expect(() => bingham(input)).toThrow(InputError);
    expect(() => bingham(input)).toThrow(message);
  });
});

describe('binghamBatch', () => {
  it.each([2, 3])('gives the bits of single calls in %d dimensions, on any threads', async (dim) => {
    const weights = fc.array(logUniform(1e-3, 1), { minLength: dim, maxLength: dim });
    const points = fc.sample(weights.map(normalised), { seed: 1, numRuns: 9003 });
    const singles = points.map((point) => bingham(point));
    for (const threads of [1, 2]) {
      const batch = await binghamBatch(Float64Array.from(points.flat()), dim, { threads });
      expect(Object.keys(batch)).toEqual(Object.keys(singles[0]));
      for (const [key, values] of Object.entries(batch))
        expect([...values]).toEqual(singles.map((single) => single[key]));
    }
  });

  it('takes no points, and can be cancelled', async () => {
    expect((await binghamBatch(new Float64Array(0)))['fourth.zzzz']).toHaveLength(0);
    const cancelled = binghamBatch(Float64Array.of(0.5, 0.5), 2, { signal: AbortSignal.abort() });
    expect(await failureOf(cancelled)).toBeInstanceOf(AbortError);
  });

  it.each([
    [[Float64Array.of(0.5, 0.5, NaN, 1), 2], /^eigenvalues: .*at point 1$/],
    [[Float64Array.of(0.5, 0.5)], /^eigenvalues: expected a length of 3 for each/],
    [[[0.5, 0.5], 2], /^eigenvalues: expected a Float64Array/],
    [[Float64Array.of(1), 1], /^dim: /],
    [[Float64Array.of(0.5, 0.5), 2, { thread: 1 }], /thread: unknown key/],
  ])('refuses bad input by name %#', async (args, message) => {
    const error = await failureOf(binghamBatch(...args));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

import { describe, expect, it } from 'vitest';

import { AbortError, compare } from '../lib/index.js';
import { comparisonSvg, comparisonTable } from '../lib/report/comparison.js';
import { SAMPLING_SLACK, expectWithin, fene, gradient, shear } from './support.js';

const base = { model: fene(20, 2), flow: shear(2), time: 1 };

it('finds the error of FENE-P that Table 4 of Feng, Shen and Yu prints', async () => {
  const rate = 5 / 24;
  const flow = gradient([
    [rate, rate, 0],
    [0, -rate, 0],
    [0, 0, 0],
  ]);
  const { entries, reference } = await compare({ model: fene(12), flow, time: 'steady' }, [
    { model: 'fene-p' },
  ]);
  expect(reference).toBe(0);
  expect(entries.map(({ name }) => name)).toEqual(['fene by spectral', 'fene-p by closure']);
  expectWithin(entries[1].deviations.N1.value, 1.327803e-1 / 0.65881556, 2e-5);
  expect(entries[1].deviations.N1.uncertainty).toBeLessThan(1e-5);
});

describe('the reference', () => {
  it('is the full model, even where the case is its closure', async () => {
    const { entries, reference } = await compare({ ...base, model: { type: 'fene-p', b: 20, dim: 2 } }, [
      { model: 'hookean' },
      { model: 'fene' },
    ]);
    expect(entries[reference].result.case.model).toEqual(base.model);
    expect(entries[1].result.case.model).toEqual({ type: 'hookean', dim: 2 });
  });

  it('is no closure of rods, however small its bound, and no other model', async () => {
    const input = {
      model: { type: 'doi', U: 1, dim: 2 },
      flow: shear(2),
      time: 1,
      method: { type: 'closure' },
      tolerance: 1e-9,
    };
    const { reference } = await compare(input, [
      { model: { type: 'doi', U: 2 } },
      { method: 'spectral', tolerance: 1e-3 },
    ]);
    expect(reference).toBe(2);
  });

  it('has the least bound, and a sampling method keeps its own tolerance', async () => {
    const input = {
      model: { type: 'hookean', dim: 2 },
      flow: shear(2),
      time: 0.5,
      samples: 2,
      tolerance: 1e-8,
    };
    const { entries, reference } = await compare(input);
    expect(entries.map(({ result }) => result.info.method)).toEqual([
      'closure',
      'brownian',
      'mlmc',
      'hermite',
      'particles',
    ]);
    expect(['closure', 'hermite']).toContain(entries[reference].result.info.method);
    for (const { stress } of [1, 2, 4].map((row) => entries[row].deviations)) {
      expect(stress.value).toBeGreaterThan(0);
      expect(stress.value).toBeLessThan(SAMPLING_SLACK * stress.uncertainty);
    }
  });
});

it('counts a difference that is gone by the end', async () => {
  const input = {
    model: { type: 'hookean', dim: 2 },
    flow: {
      type: 'steps',
      steps: [
        { flow: shear(5), duration: 2 },
        { flow: { type: 'rest' }, duration: 30 },
      ],
    },
  };
  const { entries } = await compare(input, [{ model: { type: 'fene-p', b: 5 } }]);
  expect(entries[1].deviations.stress.value).toBeGreaterThan(0.3);
});

it('compares the profiles of a channel', async () => {
  const flow = { type: 'poiseuille', Re: 1, Wi: 1, solventFraction: 0.2 };
  const { entries } = await compare({ model: { type: 'hookean', dim: 2 }, flow, time: 'steady' }, [
    { model: { type: 'fene-p', b: 5 } },
  ]);
  // The Oldroyd-B profile is the parabola, and the two differ most in the middle.
  const middle = Math.max(...entries[1].result.profile['velocity.x']);
  expectWithin(entries[1].deviations['velocity.x'].value, middle / 1.5 - 1, 2e-3);
});

it('keeps the others when a variant has no steady state', async () => {
  const comparison = await compare({ ...base, flow: { type: 'planar', rate: 2 }, time: 'steady' }, [
    { model: 'hookean' },
    { model: 'fene-p' },
  ]);
  expect(comparison.entries[1]).toEqual({
    name: 'hookean',
    failure: expect.stringMatching(/without bound/),
    deviations: {},
  });
  expect(comparison.entries[2].result.converged).toBe(true);
  expect(comparisonTable(comparison)).toMatch(/hookean +not run/);
});

it.each([
  [[{ model: 'maxwell' }], /^variants\[0]\.model\.type: expected one of/],
  [[{ model: 'fene-p' }, { model: { type: 'fene', b: -1 } }], /^variants\[1]\.model\.b: expected/],
  [[{ method: 'closure' }], /^variants\[0]\.method\.type: expected one of spectral/],
  [[{ flow: shear(1) }], /^variants\[0]\.flow/],
  ['fene-p', /^variants: expected a list/],
])('refuses the variants %j before any run', (variants, message) =>
  expect(compare(base, variants)).rejects.toThrow(message),
);

it('reports progress over all runs, and can be cancelled', async () => {
  const fractions = [];
  await compare(base, [{ model: 'fene-p' }], { onProgress: ({ fraction }) => fractions.push(fraction) });
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBe(1);
  await expect(compare(base, [{ model: 'fene-p' }], { signal: AbortSignal.abort() })).rejects.toThrow(
    AbortError,
  );
});

it('keeps a name as text in the table and the picture', async () => {
  const comparison = await compare(base, [{ model: 'fene-p', name: '<script>\u001b[2J' }]);
  expect(comparisonTable(comparison)).not.toContain('\u001b');
  const svg = await comparisonSvg(comparison);
  expect(svg).toContain('&lt;script&gt;');
  expect(svg).not.toContain('<script');
});

it('gives the relative L² distance between densities', async () => {
  // Two Gaussians with the variances 1 and c are apart by the root of 1 + c^-1/2 - 2 sqrt(2 / (1 + c)).
  const input = {
    model: { type: 'hookean', dim: 1 },
    flow: { type: 'rest' },
    time: 1,
    distribution: { cells: 80, reach: 8 },
  };
  const { entries } = await compare(input, [{ model: { type: 'fene-p', b: 1 } }]);
  expectWithin(
    entries[1].deviations.distribution.value,
    Math.sqrt(1 + Math.SQRT2 - 2 * Math.sqrt(4 / 3)),
    1e-9,
  );
});

import { describe, expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { REFERENCE_CASES, SAMPLING_SLACK, expectWithin, fene, gradient, largest, tensor } from './support.js';

function expectReference(result, reference, tolerance, slack) {
  expect(result.converged).toBe(true);
  for (const key of Object.keys(result.final).filter((name) => name.includes('.'))) {
    const expected = reference.expect[key] ?? 0;
    const scale = largest(tensor(reference.expect, key.split('.')[0]));
    const ownError = reference.accuracy * Math.abs(expected);
    expectWithin(result.final[key], expected, slack * result.error[key] + ownError, key);
    expect(result.error[key]).toBeLessThanOrEqual(tolerance * (1 + slack * tolerance) * scale);
  }
}

describe('the reference cases', () => {
  it.each(REFERENCE_CASES)('$id is met to 1e-6 by default, within its error', async (reference) => {
    expectReference(await simulate(reference.case), reference, 1e-6, 1);
  });

  const sampled = REFERENCE_CASES.filter((reference) => reference.case.model.type !== 'fene-p');
  it.each(sampled)('$id is met to 1e-2 by Brownian dynamics', async (reference) => {
    const result = await simulate({ ...reference.case, method: { type: 'brownian' } });
    expectReference(result, reference, 1e-2, SAMPLING_SLACK);
  });
});

describe('Table 4 of Feng, Shen and Yu: FENE-P less FENE in steady mixed flow', () => {
  it.each([
    [1, 3.305862e-3, 1.661804e-2],
    [2, 5.581815e-3, 3.619042e-2],
    [5, 8.305585e-3, 1.327803e-1],
    [10, 4.578891e-3, 6.120807e-1],
  ])('De = %d', async (deborah, shearStress, normalStress) => {
    const b = 12;
    const rate = deborah / (2 * b);
    const flow = gradient([
      [rate, rate, 0],
      [0, -rate, 0],
      [0, 0, 0],
    ]);
    const exact = await simulate({ model: fene(b), flow, time: 'steady' });
    const closed = await simulate({ model: { type: 'fene-p', b }, flow, time: 'steady' });
    const excess = (key) => closed.final[key] - exact.final[key];
    expectWithin(excess('stress.xy'), shearStress, 1e-4 * shearStress);
    expectWithin(excess('N1'), normalStress, 1e-4 * normalStress);
  });
});

// VERIFY_SEED and VERIFY_SCALE choose other random cases, and more or fewer of them.
import fc from 'fast-check';
import { expect } from 'vitest';

import { ConvergenceError, simulate } from '../lib/index.js';

export const SEED = Number(process.env.VERIFY_SEED ?? 1);
const SCALE = Number(process.env.VERIFY_SCALE ?? 1);

/** The result, or nothing if the library said that it cannot converge, and what can. */
async function attempt(input) {
  try {
    return await simulate(input);
  } catch (error) {
    expect(error, JSON.stringify(input)).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/(meets?|with) tolerance \d/);
    return undefined;
  }
}

/** Compares each case's result with an independent or far more accurate one, and prints a summary. */
export async function study(name, arbitrary, count, referenceFor, slack = 1) {
  const tally = { cases: 0, refused: 0, compared: 0, worstShareOfBound: 0, slowestSeconds: 0 };
  for (const input of fc.sample(arbitrary, {
    seed: SEED,
    numRuns: Math.ceil(SCALE * count),
    unbiased: true,
  })) {
    tally.cases++;
    const start = performance.now();
    const result = await attempt(input);
    tally.slowestSeconds = Math.max(tally.slowestSeconds, (performance.now() - start) / 1000);
    if (!result) tally.refused++;
    const reference = result && (await attempt(referenceFor(input, result)));
    if (!reference) continue;
    tally.compared++;
    for (const [key, error] of Object.entries(result.error)) {
      const share =
        Math.abs(result.final[key] - reference.final[key]) / (error + (reference.error[key] ?? 0)) || 0;
      expect.soft(share, `${key} of ${JSON.stringify(input)}`).toBeLessThanOrEqual(slack);
      tally.worstShareOfBound = Math.max(tally.worstShareOfBound, share);
    }
    if (result.distribution?.error) {
      const { density, error } = reference.distribution;
      const gap = Math.max(...density.map((value, i) => Math.abs(value - result.distribution.density[i])));
      const share = gap / (result.distribution.error + error);
      expect.soft(share, `the density of ${JSON.stringify(input)}`).toBeLessThanOrEqual(slack);
      tally.worstShareOfDensity = Math.max(tally.worstShareOfDensity ?? 0, share);
    }
  }
  console.log(name, JSON.stringify(tally));
  expect(tally.compared).toBeGreaterThan(tally.cases / 2);
}

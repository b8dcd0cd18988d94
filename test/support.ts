import { readFileSync } from 'node:fs';

import fc from 'fast-check';
import { expect } from 'vitest';

import { kindOf } from '../lib/methods/brownian/kinds.js';
import { ensembleSettings } from '../lib/methods/brownian/sampler.js';
import { pairUp } from '../lib/run/pairing.js';

export const COMPONENTS = ['xx', 'yy', 'zz', 'xy', 'xz', 'yz'];
export const GENERAL_KAPPA = [
  [0.5, 1.5, -0.4],
  [0.2, -0.8, 0.7],
  [0.6, -0.3, 0.3],
];

export const casesIn = (name) =>
  JSON.parse(readFileSync(new URL(`reference/${name}.json`, import.meta.url), 'utf8')).cases;
export const REFERENCE_CASES = ['fene', 'fene-1d'].flatMap(casesIn);
export const CHANNEL_CASES = casesIn('channel');
export const CHAIN_CASES = casesIn('chains');

export const fene = (b, dim = 3) => ({ type: 'fene', b, dim });
export const chain = (spring, beads, b, dim = 3) => ({ type: 'chain', spring, beads, ...(b && { b }), dim });
export const rods = (beads, dim = 3) => ({ type: 'bead-rod', beads, dim });
export const brownian = (options) => ({ type: 'brownian', ...options });
export const shear = (rate) => ({ type: 'shear', rate });
export const gradient = (kappa) => ({ type: 'gradient', kappa });
export const steps = (...stages) => ({
  type: 'steps',
  steps: stages.map(([flow, duration]) => ({ flow, duration })),
});

/** The native settings of a Brownian ensemble, but for `points`. */
export function ensembleOf(model, options) {
  const method = { type: 'brownian', seed: 1, ...options };
  const kind = kindOf(pairUp({ dim: 3, ...model }, method).pairings[0].support());
  return ensembleSettings(kind, kind.withDefaults(method, false));
}

/** A tensor of `final` as a 3×3 matrix. */
export function tensor(values, name) {
  const entry = (i, j) => values[`${name}.${'xyz'[Math.min(i, j)]}${'xyz'[Math.max(i, j)]}`] ?? 0;
  return [0, 1, 2].map((i) => [0, 1, 2].map((j) => entry(i, j)));
}

export const transpose = (a) => a.map((row, i) => row.map((_, j) => a[j][i]));
export const multiply = (a, b) =>
  a.map((row) => row.map((_, j) => row.reduce((total, entry, k) => total + entry * b[k][j], 0)));
export const largest = (matrix) => Math.max(...matrix.flat().map(Math.abs));
export const distance = (a, b) => largest(a.map((row, i) => row.map((entry, j) => entry - b[i][j])));

export const rootMeanSquare = (values) => Math.hypot(...values) / Math.sqrt(values.length);

export function expectWithin(actual, expected, bound, label = '') {
  expect(Math.abs(actual - expected), `${label}: ${actual} against ${expected}`).toBeLessThanOrEqual(bound);
}

/** The probes of a channel's result meet the tolerance, within their reported error. */
export function expectChannelReference(result, reference, tolerance) {
  expect(result.converged).toBe(true);
  for (const [key, values] of Object.entries(reference.expect)) {
    const size = largest(values);
    values.forEach((expected, probe) => {
      expectWithin(result.probes[key][probe], expected, result.error[key] + reference.accuracy * size, key);
      expectWithin(result.probes[key][probe], expected, tolerance * size, key);
    });
  }
}

/** Every quantity of two results agrees within the sum of their error bounds, times `slack`. */
export function expectAgreement(first, second, slack = 1) {
  const keys = Object.keys(first.error);
  expect(keys.length).toBeGreaterThan(0);
  for (const key of keys) {
    expectWithin(first.final[key], second.final[key], slack * (first.error[key] + second.error[key]), key);
  }
}

/**
 * Three standard errors fail one comparison in 370, and a test makes hundreds. Five do not fail by chance,
 * so no seed has to be chosen.
 */
export const SAMPLING_SLACK = 5 / 3;

export function expectChainReference(
  { final, error, properties, converged },
  reference,
  slack = SAMPLING_SLACK,
) {
  expect(converged).toBe(true);
  for (const [key, expected] of Object.entries(reference.expect)) {
    const bound = slack * (error[key] ?? 0) + reference.accuracy * Math.abs(expected);
    expectWithin(final[key] ?? properties[key], expected, bound, key);
  }
}

/** The planar extension of Ye's thesis, whose tau is 1.4 times the stress, and its exact steady values. */
export const THESIS = {
  caseAt: (rate) => ({ model: fene(10, 2), flow: { type: 'planar', rate } }),
  stressAt: { 0.1: 0.2275859506 / 1.4, 1: 9.3724227777 / 1.4, 5: 122.2958170931 / 1.4 },
};

/** The error with which a promise rejects. */
export const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable('it should have failed'),
    (error) => error,
  );

export const uniform = (least, most) =>
  fc.integer({ min: 0, max: 1e6 }).map((n) => least + ((most - least) * n) / 1e6);
export const logUniform = (least, most) => uniform(Math.log(least), Math.log(most)).map(Math.exp);

/** Traceless dim × dim matrices whose largest entry is 1. */
export const unitGradient = (dim) =>
  fc.array(uniform(-1, 1), { minLength: dim * dim, maxLength: dim * dim }).map((entries) => {
    const rows = Array.from({ length: dim }, (_, i) => entries.slice(i * dim, (i + 1) * dim));
    const mean = dim === 1 ? 0 : rows.reduce((total, row, i) => total + row[i], 0) / dim;
    const traceless = rows.map((row, i) => row.map((entry, j) => entry - (i === j ? mean : 0)));
    return scaled(traceless, 1 / (largest(traceless) || 1));
  });

export const scaled = (matrix, factor) => matrix.map((row) => row.map((entry) => entry * factor));
export const padded = (matrix) => [0, 1, 2].map((i) => [0, 1, 2].map((j) => matrix[i]?.[j] ?? 0));

export const forAll = (arbitrary, numRuns, check) =>
  fc.assert(fc.asyncProperty(arbitrary, check), { numRuns, seed: 1, unbiased: true, endOnFailure: true });

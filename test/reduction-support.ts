import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { afterAll, expect } from 'vitest';

import { train } from '../lib/index.js';
import { Formula } from '../lib/native/formula.js';
import { expectAgreement, expectChainReference, expectWithin, gradient } from './support.js';

/** Returns the function that names a file in a folder which the tests then remove. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rheokin-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name) => join(folder, name);
}

export const expectReference = (result, reference) => expectChainReference(result, reference, 1);

/** It has converged, and agrees within both errors. */
export function expectMatch(result, exact) {
  expect(result.converged).toBe(true);
  expectAgreement(result, exact);
}

/** The family of chains of Ammar, Mokdad, Chinesta and Keunings (2007). */
export const lineChain = (links) => ({
  model: { type: 'chain', spring: 'fene', beads: links + 1, b: 20 / links, dim: 1 },
  flow: gradient([[0.4 * Math.sqrt(links)]]),
  method: { type: 'pgd' },
});

/** One of native/problems/problems.hpp. */
export const problem = (formula, settings) =>
  new Formula({ threads: 2 }, 'problem').valuesOf({ formula, ...settings });

export async function stretchingDomain(settings) {
  const usual = {
    columns: 101,
    rows: 10,
    elements: 'bilinear',
    steps: 50,
    time: 5,
    reaction: 0,
    isNewton: true,
  };
  const ofBasis = { basis: 'adaptive', threshold: 1e-6, remeshAt: 0, transfersBasis: true };
  const [centre, reactant, edge, reactantAtEdge, modes, passes, residual, iterations] = await problem(
    'stretching-domain',
    { ...usual, ...ofBasis, ...settings },
  );
  return {
    amplitude: (centre - edge) / 4,
    values: [centre, reactant, edge, reactantAtEdge],
    modes,
    passes,
    residual,
    iterations,
  };
}

// Knezevic's gap is 2, its time unit half of ours, and its D_r a tenth. So its H1 errors are ours over sqrt 2.
export const channel = (coupling) => ({
  type: 'poiseuille',
  Re: 0,
  Wi: 5,
  solventFraction: 1,
  modulus: 2 * coupling,
  force: 8,
});
export const trainOnChannel = (coupling, modes, file) =>
  train(
    {
      model: { type: 'doi' },
      method: { type: 'reduced-basis', modes, degree: 16, dt: 1e-3 },
      flows: [{ flow: channel(coupling), time: 0.5 }],
    },
    file,
  );

/** His coupling, modes, estimate and error. */
export const TABLE_1 = [
  [0.1, 10, 2.99e-3, 4.04e-6],
  [0.1, 20, 1.04e-4, 2.37e-8],
  [0.1, 30, 2.56e-5, 7.82e-9],
  [0.2, 10, 6.92e-1, 8.51e-6],
  [0.2, 20, 3.6e-2, 1.03e-7],
  [0.2, 30, 9.33e-3, 1.44e-8],
];

export async function expectTableRow([coupling, modes, printedEstimate, printedError], file) {
  const { coupled } = (await trainOnChannel(coupling, modes, file)).levels[0];
  const [estimate, error] = [coupled.estimate / Math.SQRT2, coupled.measured / Math.SQRT2];
  expect(estimate).toBeGreaterThan(error);
  expect(estimate).toBeLessThan(2 * printedEstimate);
  expect(error).toBeLessThan(2 * printedError);
  if (modes === 10) expectWithin(error, printedError, 0.1 * printedError);
  return [estimate, error];
}

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { ConvergenceError, InputError, simulate } from '../lib/index.js';
import { expectSoundMarches } from './closure-support.js';
import {
  expectAgreement,
  expectWithin,
  failureOf,
  forAll,
  gradient,
  logUniform,
  scaled,
  shear,
  unitGradient,
} from './support.js';

const hookean = { type: 'hookean' };

describe('Hookean dumbbells', () => {
  it('follow the closed form in start-up of shear', () =>
    forAll(fc.tuple(logUniform(1e-6, 100), logUniform(0.01, 100)), 30, async ([rate, time]) => {
      const { final, error } = await simulate({ model: hookean, flow: shear(rate), time });
      expectWithin(final['stress.xy'], -rate * Math.expm1(-time), error['stress.xy']);
      expectWithin(final.N1, 2 * rate ** 2 * (-Math.expm1(-time) - time * Math.exp(-time)), error.N1);
    }));

  it('follow the closed form in start-up of extension', () =>
    forAll(fc.tuple(logUniform(0.01, 20), logUniform(0.01, 5)), 30, async ([rate, time]) => {
      const { final, error } = await simulate({ model: hookean, flow: { type: 'uniaxial', rate }, time });
      const growth = 2 * rate - 1;
      expectWithin(final['stress.xx'], (2 * rate * Math.expm1(growth * time)) / growth, error['stress.xx']);
    }));

  it.each([
    [10_001, 1e-6],
    [100_001, 1e-10],
  ])('bound their error where %d outputs set the steps', async (samples, tolerance) => {
    const input = { model: hookean, flow: { type: 'uniaxial', rate: 2 }, time: 5, samples, tolerance };
    const { final, error } = await simulate(input);
    expectWithin(final['stress.xx'], (4 * Math.expm1(15)) / 3, error['stress.xx']);
  });

  it.each([
    ['uniaxial', (r) => 3 / ((1 - 2 * r) * (1 + r))],
    ['planar', (r) => 4 / (1 - 4 * r * r)],
    ['biaxial', (r) => 6 / ((1 - 2 * r) * (1 + 4 * r))],
  ])('have the known %s viscosity, and none from rate 1/2 on', async (type, viscosity) => {
    const { final, error } = await simulate({ model: hookean, flow: { type, rate: 0.375 }, time: 'steady' });
    expectWithin(final.viscosity, viscosity(0.375), error.viscosity);
    const failure = await failureOf(simulate({ model: hookean, flow: { type, rate: 0.5 }, time: 'steady' }));
    expect(failure).toBeInstanceOf(InputError);
    expect(failure.message).toMatch(/no steady state/);
  });

  it('report an overflow as divergence', async () => {
    const failure = await failureOf(
      simulate({ model: hookean, flow: { type: 'planar', rate: 20 }, time: 100 }),
    );
    expect(failure).toBeInstanceOf(ConvergenceError);
    expect(Object.values(failure.result.final).every(Number.isFinite)).toBe(true);
  });
});

describe('FENE-P dumbbells', () => {
  it('settle at their steady state, inside the limit of extension', () => {
    const cases = fc
      .constantFrom(1, 2, 3)
      .chain((dim) => fc.tuple(logUniform(4, 100), logUniform(0.01, 20), unitGradient(dim)));
    return forAll(cases, 30, async ([b, rate, unit]) => {
      const base = { model: { type: 'fene-p', b, dim: unit.length }, flow: gradient(scaled(unit, rate)) };
      const steady = await simulate({ ...base, time: 'steady' });
      expect(steady.final['conformation.xx']).toBeLessThan(b);
      expectAgreement(await simulate({ ...base, time: 300 }), steady);
    });
  });

  it('have the zero-shear properties that they state', async () => {
    const { final, properties } = await simulate({
      model: { type: 'fene-p', b: 7 },
      flow: shear(1e-6),
      time: 'steady',
    });
    expectWithin(final.viscosity, 0.7, 1e-10);
    expectWithin(final.psi1, properties.zeroShearPsi1, 1e-10);
  });
});

it.each(['fene-p', 'fene-qe', 'fene-yu-du-liu'])(
  '%s reaches its limit in a very fast extension',
  async (type) => {
    const input = { model: { type, b: 50 }, flow: { type: 'uniaxial', rate: 1000 } };
    expectAgreement(await simulate({ ...input, time: 0.1 }), await simulate({ ...input, time: 'steady' }));
  },
);

it.each([1, 2, 3])('FENE-P with dim %d keeps a conformation that is positive and within the limit', (dim) =>
  expectSoundMarches({
    type: 'fene-p',
    dim,
    limitOf: (b) => b,
    mostRate: 30,
    // In a flow that spirals outwards, the conformation of a long spring rings for many times b.
    time: 4000,
    tolerance: 1e-4,
    numRuns: 12,
  }),
);

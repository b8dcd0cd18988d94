import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { ConvergenceError, createField, simulate } from '../lib/index.js';
import {
  GENERAL_KAPPA,
  distance,
  expectAgreement,
  expectWithin,
  failureOf,
  fene,
  forAll,
  gradient,
  largest,
  logUniform,
  multiply,
  scaled,
  shear,
  steps,
  tensor,
  transpose,
  uniform,
  unitGradient,
} from './support.js';

/** The rotation by three Euler angles. */
function rotation([first, second, third]) {
  const about = (axis, angle) => {
    const matrix = [0, 1, 2].map((i) => [0, 1, 2].map((j) => Number(i === j)));
    const [p, q] = [(axis + 1) % 3, (axis + 2) % 3];
    [matrix[p][p], matrix[q][q]] = [Math.cos(angle), Math.cos(angle)];
    [matrix[p][q], matrix[q][p]] = [-Math.sin(angle), Math.sin(angle)];
    return matrix;
  };
  return multiply(multiply(about(2, first), about(0, second)), about(2, third));
}

describe('exact identities', () => {
  it.each([2, 3])('weak shear gives the zero-shear properties in %dD', async (dim) => {
    const b = 13;
    const { final, properties } = await simulate({
      model: fene(b, dim),
      flow: shear(1e-5),
      time: 'steady',
      tolerance: 1e-11,
    });
    expectWithin(final.viscosity, b / (b + dim + 2), 1e-9);
    expectWithin(final.psi1, (2 * b * b) / ((b + dim + 2) * (b + dim + 4)), 1e-8);
    expectWithin(properties.zeroShearViscosity, final.viscosity, 1e-9);
    expectWithin(properties.zeroShearPsi1, final.psi1, 1e-8);
  });

  it('rest stays at rest', () =>
    forAll(
      fc.tuple(logUniform(0.5, 500), fc.constantFrom(1, 2, 3), fc.constantFrom(3, 'steady')),
      20,
      async ([b, dim, time]) => {
        const { final, error, info } = await simulate({ model: fene(b, dim), flow: { type: 'rest' }, time });
        expect(info.method).toBe('spectral');
        expect(largest(tensor(final, 'stress'))).toBe(0);
        expectWithin(final['conformation.xx'], b / (b + dim + 2), error['conformation.xx']);
      },
    ));

  it('a long start-up of potential flow ends at the exact density', () => {
    const cases = fc
      .constantFrom(1, 2, 3)
      .chain((dim) => fc.tuple(logUniform(4, 30), logUniform(0.02, 2), unitGradient(dim)));
    return forAll(cases, 24, async ([b, rate, unit]) => {
      const kappa = unit.map((row, i) => row.map((entry, j) => (rate * (entry + unit[j][i])) / 2));
      const base = { model: fene(b, unit.length), flow: gradient(kappa) };
      const exact = await simulate({ ...base, time: 'steady' });
      expect(exact.info.unknowns).toBe(0);
      expectAgreement(await simulate({ ...base, time: 200 }), exact);
    });
  });

  it('a long start-up of any flow ends at the direct steady solve', () =>
    forAll(
      fc.tuple(logUniform(4, 100), logUniform(0.05, 5), unitGradient(2)),
      16,
      async ([b, rate, unit]) => {
        const base = { model: fene(b, 2), flow: gradient(scaled(unit, rate)) };
        expectAgreement(await simulate({ ...base, time: 400 }), await simulate({ ...base, time: 'steady' }));
      },
    ));

  const diagonal = (...rates) => rates.map((rate, i) => rates.map((_, j) => (i === j ? rate : 0)));
  it.each([
    [
      'shear',
      [
        [0, 3, 0],
        [0, 0, 0],
        [0, 0, 0],
      ],
    ],
    ['uniaxial', diagonal(1, -0.5, -0.5)],
    ['planar', diagonal(1, -1, 0)],
    ['general', GENERAL_KAPPA],
  ])('rotating a %s gradient rotates the stress, at no extra cost', async (_, kappa) => {
    const base = { model: fene(15), time: 1 };
    const method = { type: 'spectral', degree: 16 };
    const plain = await simulate({ ...base, flow: gradient(kappa) });
    const { unknowns } = (await simulate({ ...base, flow: gradient(kappa), method })).info;
    await forAll(fc.array(uniform(0, 6), { minLength: 3, maxLength: 3 }), 3, async (angles) => {
      const turn = (matrix) => multiply(multiply(rotation(angles), matrix), transpose(rotation(angles)));
      const flow = gradient(turn(kappa));
      const turned = await simulate({ ...base, flow });
      const bound = 3 * plain.error['stress.xx'] + turned.error['stress.xx'];
      expect(distance(tensor(turned.final, 'stress'), turn(tensor(plain.final, 'stress')))).toBeLessThan(
        bound,
      );
      expect((await simulate({ ...base, flow, method })).info.unknowns).toBe(unknowns);
    });
  });

  it('the distance from Hookean dumbbells falls as 1/b', async () => {
    const base = { flow: shear(1), time: 3, tolerance: 1e-8 };
    const hookean = await simulate({ ...base, model: { type: 'hookean' } });
    const gap = async (b) => hookean.final.N1 - (await simulate({ ...base, model: fene(b) })).final.N1;
    expectWithin((await gap(2000)) / (await gap(4000)), 2, 0.02);
  });
});

describe('the basis', () => {
  it.each([
    [shear(1), 285],
    [{ type: 'planar', rate: 1 }, 165],
    [{ type: 'biaxial', rate: 1 }, 45],
    [gradient(GENERAL_KAPPA), 525],
  ])('holds only the harmonics that %j reaches', async (flow, unknowns) => {
    const result = await simulate({
      model: fene(10),
      flow,
      time: 0.5,
      method: { type: 'spectral', degree: 16 },
    });
    expect(result.info.unknowns).toBe(unknowns);
    expect(result.converged).toBeNull();
    expect(result.error).toEqual({});
  });

  it.each([
    shear(-6),
    { type: 'planar', rate: -2 },
    gradient([
      [1, 0, 3],
      [0, 0, 0],
      [0, 0, -1],
    ]),
  ])('gives the same about the direction of alignment as in full, for %j', async (flow) => {
    const base = { model: fene(12), flow, time: 1.5 };
    const automatic = await simulate(base);
    expect(automatic.case.method.maxOrder).toBeLessThan(automatic.case.method.degree);
    const full = await simulate({ ...base, method: { type: 'spectral', degree: 44, stepTolerance: 1e-10 } });
    for (const key in automatic.error)
      expectWithin(automatic.final[key], full.final[key], automatic.error[key], key);
  });

  it('converges to the same answer with any weight exponent', async () => {
    const base = { model: fene(20), flow: shear(3), time: 2 };
    const [low, high] = await Promise.all(
      [0.25, 5].map((weightExponent) => simulate({ ...base, method: { type: 'spectral', weightExponent } })),
    );
    expect(low.final.N1).not.toBe(high.final.N1);
    expectAgreement(low, high);
  });

  it.each([1e-2, 1e-4, 1e-9])('meets tolerance %d over the whole series', async (tolerance) => {
    const base = { model: fene(40, 2), flow: shear(8), time: 3 };
    const { series, error, final } = await simulate({ ...base, tolerance });
    const fine = await simulate({ ...base, method: { type: 'spectral', degree: 100, stepTolerance: 1e-12 } });
    const peak = Math.max(...fine.series['stress.xx']);
    series['stress.xy'].forEach((value, i) =>
      expectWithin(value, fine.series['stress.xy'][i], tolerance * peak),
    );
    expectWithin(final['stress.xx'], fine.final['stress.xx'], error['stress.xx']);
  });
});

describe('time steps', () => {
  it('are in the error while long springs unravel, when their own estimate falls short', async () => {
    const base = { model: fene(244, 1), flow: { type: 'uniaxial', rate: 5.3 }, time: 0.26 };
    const { final, error } = await simulate(base);
    // The other stepper, with the flow term explicit.
    const field = createField({
      model: base.model,
      method: { type: 'spectral', degree: 120, stepTolerance: 1e-11 },
      points: 1,
    });
    await field.advance(Float64Array.of(5.3, 0, 0, 0, 0, 0, 0, 0, 0), 0.26);
    expectWithin(final['stress.xx'], field.stress[0], error['stress.xx']);
  });
});

describe('a basis that is too small', () => {
  const fixed = (degree, more = {}) => ({ type: 'spectral', degree, ...more });

  it.each([
    ['too few modes', { model: fene(50), flow: { type: 'uniaxial', rate: 5 }, time: 3, method: fixed(12) }],
    [
      'growing modes',
      { model: fene(100, 2), flow: shear(20), time: 12, method: fixed(24, { weightExponent: 50 }) },
    ],
  ])('is caught when it has %s', async (_, input) => {
    const error = await failureOf(simulate(input));
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/method\.degree/);
    expect(error.result.converged).toBe(false);
  });

  it('is not trusted at a time too short for it to resolve', async () => {
    const input = { model: fene(4), flow: shear(1), time: 1e-12, method: { type: 'spectral' } };
    expect(await failureOf(simulate(input))).toBeInstanceOf(ConvergenceError);
  });

  it('earns a warning when its answer is physical but probably wrong', async () => {
    const base = { model: fene(100), flow: shear(10), time: 'steady' };
    expect((await simulate({ ...base, method: fixed(16) })).warnings.join()).toMatch(/too low/);
    expect((await simulate({ ...base, method: fixed(48) })).warnings).toEqual([]);
  });

  const hard = { model: fene(500), flow: steps([{ type: 'planar', rate: 20 }, 0.6], [shear(20), 0.05]) };

  it('ends in an error that names a method that works, with its result', async () => {
    const error = await failureOf(simulate(hard));
    expect(error).toBeInstanceOf(ConvergenceError);
    expect(error.message).toMatch(/brownian meets tolerance 0\.01/);
    expect(error.result).toMatchObject({ converged: false, info: { method: 'brownian' } });
    expect(error.result.error['stress.xx']).toBeLessThan(0.01 * error.result.final['stress.xx']);
  });

  it('gives way to Brownian dynamics where that meets the tolerance', async () => {
    expect(await simulate({ ...hard, tolerance: 0.02 })).toMatchObject({
      converged: true,
      info: { method: 'brownian' },
    });
  });

  it('is not replaced if the case names the method', async () => {
    const error = await failureOf(simulate({ ...hard, tolerance: 0.02, method: { type: 'spectral' } }));
    expect(error.message).toMatch(/Try method brownian with tolerance 0\.02/);
  });

  it('names a tolerance that it does meet, when rounding is the limit', async () => {
    const base = { model: fene(10), flow: shear(2), time: 1 };
    const error = await failureOf(simulate({ ...base, tolerance: 1e-14 }));
    const tolerance = Number(/can meet tolerance (\S+)\./.exec(error.message)[1]);
    expect(tolerance).toBeLessThan(1e-8);
    expect((await simulate({ ...base, tolerance })).converged).toBe(true);
  });
});

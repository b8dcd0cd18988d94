import { describe, expect, it } from 'vitest';

import { InputError, createField, simulate } from '../lib/index.js';
import { weightedError } from './density-errors.js';
import { expectWithin, failureOf, fene, gradient, padded, scaled } from './support.js';

const spectral = (options) => ({ type: 'spectral', ...options });
const MIXED = [[0.5, 2], [-0.4, -0.5]]; // prettier-ignore

// Table 1 of Feng, Shen and Yu has JG1. Their JGinf lacks the regularity at Q = 0, so it is held to the error of the
// best approximation in the corrected basis.
it.each([
  ['jg1', [8.76e-2, 1.1e-3, 3.4e-6, 3.41e-9]],
  ['jginf', [1.26e-1, 1.42e-3, 4.08e-6, 3.9e-9]],
])('basis %s has the weighted errors of Table 1 in planar extension', async (basis, expected) => {
  for (const [row, degree] of [10, 20, 30, 40].entries()) {
    const error = await weightedError(basis, degree);
    expectWithin(error, expected[row], 0.1 * expected[row], `degree ${degree}`);
  }
});

describe.each([2, 3])('in %d dimensions', (dim) => {
  const kappaTimes = (gain) => padded(scaled(MIXED, gain));
  const flowAt = (gain) =>
    gradient(
      kappaTimes(gain)
        .slice(0, dim)
        .map((row) => row.slice(0, dim)),
    );
  const stressBy = async (options, gain = 1) =>
    (
      await simulate({
        model: fene(10, dim),
        flow: flowAt(gain),
        time: 1,
        samples: 2,
        method: spectral({ degree: 14, ...options }),
      })
    ).final['stress.xy'];

  it.each(['bdf2', 'rotation'])('scheme %s is of second order', async (scheme) => {
    const exact = await stressBy({ stepTolerance: 1e-11 });
    const errorAt = async (dt) => (await stressBy({ scheme, dt })) - exact;
    expectWithin(Math.log2((await errorAt(0.004)) / (await errorAt(0.002))), 2, 0.1);
  });

  it.each(['jg1', 'jginf'])('basis %s gives the same start-up', async (basis) => {
    expectWithin(await stressBy({ basis, degree: 20 }), await stressBy({ degree: 28 }), 1e-6);
  });

  it.each(['bdf2', 'rotation'])('scheme %s gives each point of a field its own history', async (scheme) => {
    const gains = Array.from({ length: 19 }, (_, point) => (point - 9) / 9);
    const method = spectral({ degree: 14, scheme, dt: 0.002, planar: true });
    const field = createField({ model: fene(10, dim), method, points: gains.length });
    for (const duration of [0.25, 0.75])
      await field.advance(Float64Array.from(gains.flatMap((gain) => kappaTimes(gain).flat())), duration);
    for (const point of [0, 5, 9, 18])
      expectWithin(field.stress[6 * point + 3], await stressBy({}, gains[point]), 1e-4);
    field.dispose();
  });
});

it.each([
  spectral({ degree: 14, scheme: 'rotation' }),
  spectral({ degree: 14, scheme: 'bdf2' }),
  { type: 'finite-volume', cells: 16, scheme: 'split', dt: 0.01 },
])('the steps of %j follow an oscillation that is faster than they are', async (method) => {
  const input = {
    model: fene(10, 2),
    flow: { type: 'oscillatory', strain: 0.01, omega: 1000 },
    time: 0.0205,
  };
  const exact = (await simulate(input)).final['stress.xy'];
  expectWithin((await simulate({ ...input, method })).final['stress.xy'], exact, 0.05 * Math.abs(exact));
});

it('a plane flow is the same by every scheme', async () => {
  const stressBy = async (options) => {
    const flow = { type: 'cavity', Wi: 0.3, refine: -1.5, dt: 0.01 };
    const method = spectral({ degree: 10, ...options });
    return (await simulate({ model: fene(10), flow, method, time: 0.2, samples: 2, probes: [[0.5, 0.95]] }))
      .probes['stress.xy'][0];
  };
  const usual = await stressBy({});
  for (const scheme of ['bdf2', 'rotation'])
    expectWithin(await stressBy({ scheme }), usual, 2e-3 * usual, scheme);
});

it.each([
  [{ basis: 'jg1' }, 'method.basis'],
  [{ degree: 10, dt: 0.1 }, 'method.dt'],
  [{ degree: 10, scheme: 'bdf2', stepTolerance: 1e-3 }, 'method.stepTolerance'],
  [{ degree: 10, scheme: 'rotation' }, 'method.scheme'],
  [{ degree: 200, basis: 'jginf' }, 'method.degree'],
])('%j is refused at %s', async (options, field) => {
  const error = await failureOf(
    simulate({ model: fene(10), flow: { type: 'uniaxial', rate: 1 }, time: 1, method: spectral(options) }),
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe(field);
});

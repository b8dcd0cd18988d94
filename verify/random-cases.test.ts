// Seeded random FENE cases over b = 4 to 500 and rates 0 to 20, with no method or resolution given.
// Each must meet its tolerance, with its true error inside the reported one, or say that it cannot.
import fc from 'fast-check';
import { expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import {
  SAMPLING_SLACK,
  fene,
  gradient,
  logUniform,
  scaled,
  shear,
  steps,
  uniform,
  unitGradient,
} from '../test/support.js';
import { SEED, study } from './study.js';

function flowOf(dim, rates) {
  const general = fc.tuple(unitGradient(dim), rates).map(([unit, rate]) => gradient(scaled(unit, rate)));
  const types = [[], ['shear', 'planar'], ['shear', 'uniaxial', 'planar', 'biaxial']][dim - 1];
  return fc.oneof(general, ...types.map((type) => rates.map((rate) => ({ type, rate }))));
}

function casesOf(dims, rates) {
  const times = logUniform(0.1, 20);
  return fc.constantFrom(...dims).chain((dim) => {
    const flow = flowOf(dim, rates);
    const oscillation = fc
      .tuple(rates, logUniform(0.3, 30))
      .map(([rate, omega]) => ({ type: 'oscillatory', strain: rate / omega, omega }));
    const protocols = [
      fc.record({ flow, time: times }),
      fc.record({ flow, time: times }),
      fc.record({ flow, time: fc.constant('steady') }),
      fc
        .tuple(flow, times, times)
        .map(([first, on, off]) => ({ flow: steps([first, on], [{ type: 'rest' }, off / 4]) })),
      ...(dim === 1 ? [] : [fc.record({ flow: oscillation, time: fc.constant('periodic') })]),
    ];
    return fc
      .tuple(logUniform(4, 500), fc.oneof(...protocols))
      .map(([b, rest]) => ({ model: fene(b, dim), ...rest }));
  });
}

it('agrees with Brownian dynamics over the whole range', () =>
  study(
    'against Brownian',
    casesOf([1, 2, 3], uniform(1e-3, 20)),
    60,
    (input) => ({ ...input, tolerance: 0.02, method: { type: 'brownian' } }),
    SAMPLING_SLACK,
  ));

it('reaches the exact density of potential flow', () => {
  const flows = fc
    .constantFrom(1, 2, 3)
    .chain((dim) =>
      fc
        .tuple(
          logUniform(4, 500),
          uniform(1, 20),
          fc.constantFrom(...[['uniaxial'], ['planar'], ['uniaxial', 'planar', 'biaxial']][dim - 1]),
        )
        .map(([b, rate, type]) => ({ model: fene(b, dim), flow: { type, rate }, time: 100 })),
    );
  return study('against the exact density', flows, 40, (input) => ({ ...input, time: 'steady' }));
});

it('bounds its error at every tolerance', () => {
  const cases = fc.oneof(
    casesOf([1, 2], logUniform(0.01, 6)),
    casesOf([3], logUniform(0.01, 2)),
    fc.record({
      model: logUniform(4, 500).map((b) => fene(b, 2)),
      flow: uniform(0, 20).map(shear),
      time: fc.oneof(logUniform(0.1, 20), fc.constant('steady')),
    }),
    fc.record({
      model: logUniform(4, 100).map((b) => fene(b)),
      flow: uniform(0, 12).map(shear),
      time: fc.oneof(logUniform(0.1, 20), fc.constant('steady')),
    }),
  );
  const withTolerance = fc
    .tuple(cases, fc.constantFrom(1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-6))
    .map(([input, tolerance]) => ({ ...input, tolerance }));
  return study('against a run 300 times finer', withTolerance, 600, (input) => ({
    ...input,
    tolerance: input.tolerance / 300,
  }));
});

it('bounds its error while long springs are still unravelling', () => {
  const flows = fc.oneof(
    fc.tuple(fc.constant(1), fc.constant('uniaxial')),
    fc.tuple(fc.constant(2), fc.constantFrom('shear', 'planar')),
    fc.tuple(fc.constant(3), fc.constantFrom('uniaxial', 'biaxial')),
  );
  const cases = fc
    .tuple(
      flows,
      logUniform(30, 500),
      uniform(1, 20),
      logUniform(0.3, 3),
      fc.constantFrom(1e-3, 1e-4, 1e-6, 1e-6),
    )
    .map(([[dim, type], b, rate, strain, tolerance]) => ({
      model: fene(b, dim),
      flow: { type, rate },
      time: ((type === 'shear' ? 3 : 1) * strain) / rate,
      tolerance,
    }));
  return study('unravelling, against a run 300 times finer', cases, 200, (input) => ({
    ...input,
    tolerance: input.tolerance / 300,
  }));
});

it('has Brownian error bars that cover the exact value about as often as they claim', async () => {
  const input = { model: fene(10), flow: shear(2), time: 1.5, samples: 2 };
  const exact = await simulate(input);
  let misses = 0;
  const runs = 300;
  for (let seed = 0; seed < runs; seed++) {
    const { final, error } = await simulate({
      ...input,
      tolerance: 0.03,
      method: { type: 'brownian', seed: 1000 * SEED + seed },
    });
    misses += Number(Math.abs(final['stress.xx'] - exact.final['stress.xx']) > error['stress.xx']);
  }
  console.log(`coverage: ${misses} of ${runs} missed`);
  // At the claimed rate of 0.27%, more than five misses happen once in five thousand studies.
  expect(misses).toBeLessThanOrEqual(5);
});

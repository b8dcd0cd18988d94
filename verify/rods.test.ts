// Rods and fibres: seeded random cases by each method.
import fc from 'fast-check';
import { it } from 'vitest';

import { cells, closed, doi, fibre, nematic } from '../test/rod-support.js';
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
import { study } from './study.js';

function flowOf(dim, rates) {
  const general = fc.tuple(unitGradient(dim), rates).map(([unit, rate]) => gradient(scaled(unit, rate / 3)));
  const types = dim === 2 ? ['shear', 'planar'] : ['shear', 'shear', 'uniaxial', 'planar', 'biaxial'];
  return fc.oneof(general, ...types.map((type) => rates.map((rate) => ({ type, rate }))));
}

/** Where there is a mean field, the times are short enough for no sensitivity to the start to rule. */
function casesOf(rates, mostStrain) {
  return fc.constantFrom(2, 3).chain((dim) => {
    const shape = fc.oneof(fc.constant(1), uniform(-1, 1));
    const model = fc.oneof(
      fc.record({ shape, viscous: fc.constantFrom(0, 0.5), dim: fc.constant(dim) }).map(doi),
      fc.record({ shape, U: uniform(0, 9), tube: fc.boolean(), dim: fc.constant(dim) }).map(doi),
      fc.record({ shape, interaction: logUniform(2e-3, 0.3), dim: fc.constant(dim) }).map(fibre),
    );
    const director = fc.array(uniform(0.1, 1), { minLength: dim, maxLength: dim });
    const initial = fc.oneof(
      fc.constant({ type: 'isotropic' }),
      fc.tuple(director, uniform(0, 0.9)).map((args) => nematic(...args)),
    );
    const protocol = fc.tuple(rates, logUniform(0.1, mostStrain)).chain(([rate, strain]) => {
      const flow = flowOf(dim, fc.constant(rate));
      const time = Math.min(strain / rate, 2);
      return fc.oneof(
        fc.record({ flow, time: fc.constant(time) }),
        fc.record({ flow, time: fc.constant('steady') }),
        fc
          .tuple(flow, flow)
          .map(([first, second]) => ({ flow: steps([first, time / 2], [second, time / 2]) })),
        fc.constant({
          flow: { type: 'oscillatory', strain: Math.min(strain, 3), omega: rate / Math.min(strain, 3) },
          time,
        }),
      );
    });
    return fc
      .tuple(model, initial, protocol)
      .map(([spec, start, rest]) => ({ model: spec, initial: start, ...rest }))
      .filter((input) => input.time !== 'steady' || !(input.model.U > 2.6));
  });
}

const by = (method, tolerance) => (input) => ({ ...input, method, tolerance });
const withTolerance = (arbitrary, ...tolerances) =>
  fc.tuple(arbitrary, fc.constantFrom(...tolerances)).map(([input, tolerance]) => ({ ...input, tolerance }));

it('harmonics bound their error', () =>
  study(
    'harmonics',
    withTolerance(casesOf(logUniform(0.01, 300), 30), 1e-2, 1e-4, 1e-6, 1e-6),
    400,
    (input) => ({
      ...input,
      tolerance: input.tolerance / 1000,
    }),
  ));

it('harmonics bound their error at Péclet numbers of thousands', () => {
  const cases = fc.record({
    model: fc
      .record({
        shape: fc.oneof(fc.constant(1), uniform(0.5, 1)),
        U: fc.constantFrom(0, 0, 3),
        dim: fc.constantFrom(2, 3),
      })
      .map(doi),
    flow: fc.record({ type: fc.constantFrom('shear', 'shear', 'planar'), rate: logUniform(500, 5000) }),
    time: fc.oneof(fc.constant('steady'), logUniform(1e-3, 0.05)),
  });
  return study('strong flows', cases, 24, (input) => ({ ...input, tolerance: 1e-8 }));
});

it('cycles bound their error', () => {
  const cases = fc.record({
    model: fc.record({ U: uniform(6, 10), dim: fc.constantFrom(2, 3) }).map(doi),
    flow: logUniform(2, 40).map(shear),
    time: fc.constant('periodic'),
  });
  return study('cycles', withTolerance(cases, 1e-3, 1e-6), 40, (input) => ({
    ...input,
    tolerance: input.tolerance / 100,
  }));
});

it('closures bound the error of their steps', () => {
  const closures = fc.constantFrom('quadratic', 'hybrid', 'natural', 'bingham');
  const cases = fc
    .tuple(casesOf(logUniform(0.01, 300), 30), closures)
    .map(([input, closure]) => ({ ...input, method: closed(closure) }));
  return study(
    'closures',
    cases.filter(({ time, model }) => time !== 'steady' || !model.U),
    150,
    (input) => ({ ...input, tolerance: 1e-9 }),
  );
});

it('finite volumes agree with harmonics', () =>
  study('finite volumes', casesOf(logUniform(0.1, 30), 5).map(by(cells(), 0.02)), 100, by(undefined, 1e-5)));

it('Brownian rods agree with harmonics', () =>
  study(
    'Brownian',
    casesOf(logUniform(3, 100), 5).map(by({ type: 'brownian' }, 0.05)),
    60,
    by(undefined, 1e-5),
    SAMPLING_SLACK,
  ));

const withDensity = (input) => ({
  ...input,
  samples: input.time === 'steady' ? undefined : 2,
  distribution: 36,
});

it('the densities of rods bound their error', () => {
  const cases = withTolerance(casesOf(logUniform(0.1, 100), 10).map(withDensity), 1e-3, 1e-6);
  return study('densities in harmonics', cases, 100, by(undefined, 1e-9));
});

it('their densities in finite volumes do too', () => {
  const cases = casesOf(logUniform(0.1, 10), 3).map(withDensity).map(by(cells(), 0.03));
  return study('densities in cells', cases, 40, by(undefined, 1e-7));
});

it('and those of FENE dumbbells', () => {
  const cases = fc.record({
    model: fc.tuple(logUniform(4, 60), fc.constantFrom(2, 3)).map(([b, dim]) => fene(b, dim)),
    flow: fc.oneof(
      logUniform(0.3, 6).map(shear),
      logUniform(0.2, 2).map((rate) => ({ type: 'planar', rate })),
    ),
    time: fc.oneof(fc.constant('steady'), logUniform(0.3, 5)),
  });
  const finer = (input) => ({ ...input, tolerance: input.tolerance / 1000 });
  return study('densities of springs', withTolerance(cases.map(withDensity), 1e-3, 1e-6), 60, finer);
});

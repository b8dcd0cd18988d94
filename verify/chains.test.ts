// Chains at the default tolerance, on random cases with exact answers, and against Somasi et al. (2002).
import fc from 'fast-check';
import { expect, it } from 'vitest';

import { simulate } from '../lib/index.js';
import { potentialFlow } from '../test/exact-chains.js';
import {
  CHAIN_CASES,
  SAMPLING_SLACK,
  chain,
  expectChainReference,
  expectWithin,
  fene,
  gradient,
  logUniform,
  rods,
  scaled,
  unitGradient,
} from '../test/support.js';
import { SEED, study } from './study.js';

const brownian = (options) => ({ type: 'brownian', seed: SEED, ...options });
const RELAXATION = { flow: { type: 'rest' }, samples: 2, observe: ['longestRelaxationTime'] };

it.each(CHAIN_CASES)('$id is met at the default tolerance', async (reference) => {
  const result = await simulate(reference.case);
  const shares = Object.entries(reference.expect).map(([key, value]) =>
    key in result.final
      ? Math.abs(result.final[key] - value) / (result.error[key] + 1e-11 * Math.abs(value))
      : 0,
  );
  console.log(
    reference.id,
    Math.max(...shares).toFixed(2),
    'of its error',
    result.info.seconds.toFixed(1),
    's',
  );
  expectChainReference(result, reference, 1);
});

const inRandomFlow = (dim, rates) =>
  fc.tuple(unitGradient(dim), rates).map(([unit, rate]) => gradient(scaled(unit, rate)));
const samplers = fc.constantFrom(brownian(), { type: 'mlmc', seed: SEED });
const withoutMethod = (input) => ({ ...input, method: undefined, tolerance: undefined });

it('samples the Rouse modes', () => {
  const cases = fc
    .tuple(fc.integer({ min: 1, max: 3 }), fc.integer({ min: 2, max: 12 }))
    .chain(([dim, beads]) =>
      fc.record({
        model: fc.constant(chain('hookean', beads, undefined, dim)),
        flow: inRandomFlow(dim, logUniform(0.02, 0.5)),
        time: logUniform(0.2, 5),
        method: samplers,
        samples: fc.constant(3),
        tolerance: fc.constant(0.03),
      }),
    );
  return study('against the Rouse modes', cases, 40, withoutMethod, SAMPLING_SLACK);
});

it('samples the FENE dumbbell as a chain of two beads', () => {
  const cases = fc.integer({ min: 1, max: 3 }).chain((dim) =>
    fc.record({
      model: logUniform(4, 200).map((b) => chain('fene', 2, b, dim)),
      flow: inRandomFlow(dim, logUniform(0.05, 4)),
      time: fc.oneof(logUniform(0.2, 8), fc.constant('steady')),
      method: fc.constantFrom(brownian({ solver: 'newton' }), { type: 'mlmc', seed: SEED }),
      tolerance: fc.constant(0.02),
    }),
  );
  const spectral = (input) => ({ ...withoutMethod(input), model: fene(input.model.b, input.model.dim) });
  return study('against the spectral method', cases, 40, spectral, SAMPLING_SLACK);
});

it('reaches the exact density of nonlinear springs in potential flow', async () => {
  const cases = fc.tuple(
    fc.constantFrom('fene', 'wlc', 'ilc'),
    fc.integer({ min: 2, max: 5 }),
    logUniform(4, 60),
    logUniform(0.1, 8),
    samplers,
  );
  let worst = 0;
  for (const [spring, beads, b, weissenberg, method] of fc.sample(cases, {
    seed: SEED,
    numRuns: 40,
    unbiased: true,
  })) {
    const rate = 2 * weissenberg * Math.sin(Math.PI / (2 * beads)) ** 2;
    const input = { model: chain(spring, beads, b, 1), flow: gradient([[rate]]), time: 'steady', method };
    const { final, error } = await simulate({ ...input, tolerance: 0.02 });
    const share = Math.abs(final['stress.xx'] - potentialFlow(spring, beads, b, rate)) / error['stress.xx'];
    expect.soft(share, JSON.stringify(input)).toBeLessThanOrEqual(SAMPLING_SLACK);
    worst = Math.max(worst, share);
  }
  console.log('against the exact density: the worst used', worst, 'of its error');
});

// The paper's 0.0142 × 50² = 35.5 cannot be the slowest time. Rods have the Rouse chain's second moments and less
// mobility, so the Rayleigh quotient of the first Rouse mode puts it above 41.
it('a chain of 50 beads and rods relaxes as slowly as the Rouse chain of its size', async () => {
  const { final, error } = await simulate({
    ...RELAXATION,
    model: rods(50),
    initial: { type: 'stretched', extension: 0.9 },
    time: 160,
    method: brownian({ paths: 3072, dt: 1e-3, controlVariate: true }),
  });
  console.log(
    JSON.stringify(Object.entries(final).filter(([key]) => key.startsWith('longest'))),
    error.longestRelaxationTime,
  );
  const ofRouse = 1 / (24 * Math.sin(Math.PI / 100) ** 2);
  expectWithin(final.longestRelaxationTime, ofRouse, error.longestRelaxationTime);
  expectWithin(final.longestRelaxationTime, ofRouse, 0.15 * ofRouse);
});

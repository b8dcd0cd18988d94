import fc from 'fast-check';
import { it } from 'vitest';

import { simulate } from '../lib/index.js';
import { CHANNEL_CASES, expectChannelReference, logUniform, uniform } from '../test/support.js';
import { study } from './study.js';

it.each(CHANNEL_CASES)('$id is met to 1e-6 on request, within its error', async (reference) => {
  expectChannelReference(await simulate({ ...reference.case, tolerance: 1e-6 }), reference, 1e-6);
});

it('bounds its error in random channels', () => {
  const b = logUniform(4, 100);
  const dim = fc.constantFrom(2, 3);
  const model = fc.oneof(
    fc.record({ type: fc.constant('hookean'), dim }),
    fc.record({ type: fc.constant('fene-p'), b, dim }),
    fc.record({ type: fc.constant('fene'), b, dim: fc.constant(2) }),
  );
  const fluid = {
    Re: fc.oneof(fc.constant(0), logUniform(0.05, 30), logUniform(0.05, 30)),
    solventFraction: logUniform(0.01, 1),
  };
  const flow = fc.oneof(
    fc.record({
      type: fc.constant('couette'),
      ...fluid,
      Wi: logUniform(0.1, 8),
      walls: fc.tuple(uniform(-1, 1), uniform(-1, 1)),
    }),
    fc.record({ type: fc.constant('poiseuille'), ...fluid, Wi: logUniform(0.1, 1) }),
  );
  const time = fc.oneof(logUniform(0.05, 4), logUniform(0.05, 4), fc.constant('steady'));
  const cases = fc.record({
    model,
    flow,
    time,
    probes: fc.constant([0, 0.3]),
    tolerance: fc.constantFrom(1e-2, 1e-3),
  });
  return study('channels against a run 30 times finer', cases, 60, (input) => ({
    ...input,
    tolerance: input.tolerance / 30,
  }));
});

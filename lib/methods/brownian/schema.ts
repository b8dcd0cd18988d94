import type { z } from 'zod';

import { flag, integerIn, numberIn, oneOf, planar, variant } from '../../case/fields.js';
import { LIMITS } from '../../limits.js';

export const schema = variant('brownian', {
  paths: integerIn(2, LIMITS.paths)
    .optional()
    .describe('Sample paths. Giving it and `dt` fixes the resolution'),
  // Beyond this Euler's rejection rule, Q² < b (1 - sqrt(dt)), leaves no room at all.
  dt: numberIn(1e-30, 0.99).optional().describe('The longest time step'),
  stepStrain: numberIn(1e-30, 1e6)
    .optional()
    .describe('The most that a step may be, times the largest entry of kappa'),
  evenSteps: flag.optional().describe('Round the number of steps in each stage up to even'),
  scheme: oneOf(['predictor-corrector', 'euler-maruyama']).default('predictor-corrector'),
  seed: integerIn(0, Number.MAX_SAFE_INTEGER).default(1),
  controlVariate: flag
    .optional()
    .describe('Subtract a twin at rest with the same noise, which helps in weak flow'),
  planar: planar.optional(),
});

export type Spec = z.output<typeof schema>;

export interface Resolution {
  paths: number;
  dt: number;
  stepStrain?: number | undefined;
  evenSteps?: boolean | undefined;
  controlVariate: boolean;
}

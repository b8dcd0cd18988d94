import type { z } from 'zod';

import { flag, integerIn, numberIn, oneOf, variant } from '../../case/fields.js';
import { LIMITS } from '../../limits.js';
import { SCHEMES, samplingShape } from './options.js';

// Beyond this Euler's rejection rule, Q² < b (1 - sqrt(dt)), leaves no room at all.
export const LONGEST_STEP = 0.99;
export const dt = numberIn(1e-30, LONGEST_STEP);
export const stepStrain = numberIn(1e-30, 1e6).describe(
  'The most that a step may be, times the largest entry of kappa',
);

export const schema = variant('brownian', {
  paths: integerIn(2, LIMITS.paths)
    .optional()
    .describe('Sample paths. Giving it and `dt` fixes the resolution'),
  dt: dt.optional().describe('The longest time step'),
  stepStrain: stepStrain.optional(),
  evenSteps: flag.optional().describe('Round the number of steps in each stage up to even'),
  scheme: oneOf([...SCHEMES, 'richardson', 'richardson-paths'])
    .optional()
    .describe('The default is predictor-corrector for springs, and richardson for rods and fibres'),
  ...samplingShape,
});

export type Spec = z.output<typeof schema>;

/** A method with its resolution and its defaults filled in. */
export type Resolved = Spec & { paths: number; dt: number };

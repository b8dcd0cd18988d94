import type { z } from 'zod';

import { integerIn, numberIn, planar, stepTolerance, variant } from '../../case/fields.js';
import { LIMITS } from '../../limits.js';

export const schema = variant('spectral', {
  degree: integerIn(2, LIMITS.degree)
    .optional()
    .describe('Total polynomial degree. Giving it fixes the resolution'),
  maxOrder: integerIn(2, LIMITS.degree)
    .optional()
    .describe('With `degree`: the highest azimuthal order about the direction of alignment'),
  weightExponent: numberIn(0.05, 50).optional().describe('s in psi = (1 - Q²/b)^s × polynomial'),
  stepTolerance: stepTolerance.optional(),
  planar: planar.optional(),
});

export type Spec = z.output<typeof schema>;

/**
 * The weight exponent that is least prone to spurious growing modes. It is used wherever no comparison of
 * runs could reveal them.
 */
export const SAFE_EXPONENT = 0.5;

export const FINEST_STEP_TOLERANCE = 1e-13;

/** The basis holds even polynomials only. */
export function evenDegree(degree: number): number {
  return 2 * Math.floor(degree / 2);
}

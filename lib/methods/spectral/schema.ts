import type { z } from 'zod';

import { integerIn, numberIn, oneOf, planar, stepTolerance, variant } from '../../case/fields.js';
import { unexpected } from '../../case/validate.js';
import { LIMITS } from '../../limits.js';
import { roughly } from '../../numeric.js';

export const schema = variant('spectral', {
  degree: integerIn(2, LIMITS.springDegree)
    .optional()
    .describe('Total polynomial degree. Giving it fixes the resolution'),
  maxOrder: integerIn(2, LIMITS.degree)
    .optional()
    .describe('With `degree`: the highest azimuthal order about the direction of alignment'),
  topOrder: integerIn(2, LIMITS.degree)
    .optional()
    .describe(
      'With `maxOrder`, for a steady state: the lower order to which that falls at the highest degree',
    ),
  modes: integerIn(1, LIMITS.contourModes)
    .optional()
    .describe('With `degree`, for a melt: the polynomials along the chain'),
  weightExponent: numberIn(0.05, 50).optional().describe('s in psi = (1 - Q²/b)^s × polynomial'),
  basis: oneOf(['total-degree', 'jg1', 'jginf'])
    .optional()
    .describe('With `degree`, for FENE: the radial functions'),
  scheme: oneOf(['adaptive', 'bdf2', 'rotation'])
    .optional()
    .describe('With `degree`, for FENE: the time steps'),
  dt: numberIn(1e-12, LIMITS.time).optional().describe('The longest step of bdf2 or rotation'),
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

/** Each rung adds 4, or a quarter. It may pass the limit, which is how a search learns of that. */
export function risingDegree(first: number, rung: number): number {
  return evenDegree(Math.min(2 * LIMITS.degree, Math.max(first + 4 * rung, first * 1.25 ** rung)));
}

/** For a degree that the case fixed. */
export function degreeWarnings({ degree: given = 0 }: Spec, likely: number, tolerance: number): string[] {
  const degree = evenDegree(given);
  const tooLow =
    `Degree ${degree} is probably too low: tolerance ${roughly(tolerance)} needs about ${likely} in such a flow. ` +
    'Leave out method.degree to have the error measured.';
  return [
    ...(degree === given ? [] : [`The basis has even degrees only, so this ran at ${degree}.`]),
    ...(degree < 0.9 * likely ? [tooLow] : []),
  ];
}

/** A search for the degree sets these too, so that their error is measured with its own. */
export function refuseOptionsOfDegree(spec: Spec): void {
  if (spec.degree !== undefined) return;
  for (const key of ['maxOrder', 'topOrder', 'modes', 'basis', 'scheme', 'dt', 'stepTolerance'] as const) {
    if (spec[key] !== undefined) throw unexpected(`method.${key}`, 'none without method.degree', spec[key]);
  }
}

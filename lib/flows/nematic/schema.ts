import { z } from 'zod';

import { flag, integerIn, numberIn, oneOf, stepTolerance, variant } from '../../case/fields.js';
import { LIMITS } from '../../limits.js';

const viscosity = numberIn(0, 1e6);

export const schema = variant('nematic-couette', {
  Er: numberIn(1e-2, 1e6).describe('The Ericksen number: the mean field over the distortional elasticity'),
  De: numberIn(-1e3, 1e3).describe('The walls at y = -1 and 1 slide at -De and De'),
  anchoring: numberIn(-90, 90)
    .default(0)
    .describe('The angle of the rods on the walls, from x towards y, in degrees'),
  twist: numberIn(0, 89)
    .default(0)
    .describe('Their angle out of the plane of shear. With 0 all the rods keep that plane as a mirror'),
  anisotropy: numberIn(0, 1).default(0).describe("0 makes Frank's elastic constants equal"),
  Re: numberIn(1e-6, 1e6).default(1).describe("The reciprocal of the solvent's viscosity"),
  elasticity: numberIn(0, 1e6).default(2).describe("The factor of the rods' elastic stress"),
  viscosities: z
    .tuple([viscosity, viscosity, viscosity], { error: 'three viscosities' })
    .default([0.0004, 0.15, 0.01])
    .describe('The factors of D·A + A·D, D : A4 and D in the stress'),
  stress: oneOf(['consistent', 'printed'])
    .default('consistent')
    .describe('By virtual work, or as Zhou, Forest and Wang print it'),
  imposed: flag.optional().describe('Keep the velocity linear, whatever the stress'),
  mesh: oneOf(['moving', 'uniform']).default('moving'),
  order: integerIn(2, 6).default(6).describe('Of the time steps'),
  points: integerIn(8, LIMITS.nematicPoints).optional().describe('Nodes across the gap'),
  stepTolerance: stepTolerance.optional(),
  dt: numberIn(1e-12, LIMITS.time)
    .optional()
    .describe('Fixes the longest time step, in place of `stepTolerance`'),
});

export type Spec = z.output<typeof schema>;

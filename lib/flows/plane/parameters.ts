// The keys that every plane flow has.
import type { z } from 'zod';

import { numberIn, oneOf } from '../../case/fields.js';
import { LIMITS } from '../../limits.js';
import { fluidShape } from '../resolved/parameters.js';

export const planeShape = {
  ...fluidShape,
  Re: fluidShape.Re.default(0),
  refine: numberIn(-2, LIMITS.refine)
    .optional()
    .describe('Fixes the mesh. Each unit halves the size of the cells'),
  dt: numberIn(1e-12, LIMITS.time).optional().describe('Fixes the longest time step'),
  transport: oneOf(['dg', 'semi-lagrangian', 'lagrangian', 'streamlines', 'upwind-cells', 'none'])
    .optional()
    .describe('How the polymer is carried. The default is dg; none leaves out its convection'),
  polymerDiffusivity: numberIn(0, 1e4)
    .optional()
    .describe("Of the molecules' centres of mass, in the flow's units"),
};

export type PlaneSpec = z.output<z.ZodObject<typeof planeShape>> & { type: string };

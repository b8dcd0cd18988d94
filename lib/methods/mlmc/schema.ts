import { z } from 'zod';

import { integerIn, numberIn, oneOf, variant } from '../../case/fields.js';
import { LIMITS } from '../../limits.js';
import { SCHEMES, samplingShape } from '../brownian/options.js';
import { dt, stepStrain } from '../brownian/schema.js';

const pathsError = { error: `a list of 2 to ${LIMITS.levels} counts of paths` };

export const schema = variant('mlmc', {
  epsilon: numberIn(1e-12, 1e12).optional().describe('The root mean square error allowed in each component'),
  scheme: oneOf([...SCHEMES, 'adaptive-euler'])
    .optional()
    .describe('The step of springs. The default is predictor-corrector'),
  refinement: z
    .literal([2, 4], { error: '2 or 4' })
    .default(2)
    .describe('Steps of a level in one of the level below'),
  dt: dt.optional().describe('The longest step of level 0'),
  stepStrain: stepStrain.optional(),
  levelPaths: z
    .array(integerIn(1, LIMITS.paths), pathsError)
    .min(2, pathsError)
    .max(LIMITS.levels, pathsError)
    .optional()
    .describe('The paths of each level. Giving it fixes the resolution'),
  steadyState: oneOf(['time-average', 'growing-horizon']).optional().describe('How a steady state is found'),
  contractionRate: numberIn(1e-9, 1e9)
    .optional()
    .describe('For growing-horizon: how fast paths forget their start'),
  ...samplingShape,
});

export type Spec = z.output<typeof schema>;

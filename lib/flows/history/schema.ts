import type { z } from 'zod';

import { filePath, flag, integerIn, oneOf, variant } from '../../case/fields.js';
import { readOptionsShape, tableChoice } from '../../io/data/options.js';
import { RATE_KINDS } from '../simple-flows.js';

export const schema = variant('history', {
  file: filePath.describe('A table of time, and of the components of kappa or one rate'),
  table: tableChoice.optional(),
  kind: oneOf(RATE_KINDS).optional().describe("The flow that the file's rate belongs to"),
  transposed: flag.optional().describe('True if its xy is du_y/dx, as some CFD codes write it'),
  removeTrace: flag.optional().describe('True to take out a trace that is more than rounding'),
  interpolation: oneOf(['linear', 'hold']).optional().describe('Between rows. The default is linear'),
  refine: integerIn(0, 30).optional().describe('How many times the time steps are halved'),
  ...readOptionsShape,
});

export type Spec = z.output<typeof schema>;

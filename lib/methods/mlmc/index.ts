// Multilevel Monte Carlo: most paths take long steps, and a few pairs of paths correct their bias.
import { unexpected } from '../../case/validate.js';
import { checkOptions } from '../brownian/options.js';
import { defineMethod } from '../method.js';
import { createEngine, fieldLadder } from './field.js';
import { schema } from './schema.js';
import { solveMultilevel } from './solve.js';

export const mlmc = defineMethod({
  type: 'mlmc',
  schema,
  summary: 'Multilevel Monte Carlo, to an absolute root mean square error',
  defaultTolerance: 1e-2,
  finestTolerance: 1e-3,
  isSampled: true,
  isOnRequestOnly: true,
  ownAim: ({ epsilon }) => (epsilon === undefined ? undefined : `epsilon ${epsilon}`),
  solve: solveMultilevel,
  createEngine,
  fieldLadder,

  check(spec, support) {
    checkOptions(spec, support);
    if (spec.scheme !== 'adaptive-euler') return;
    if (spec.controlVariate)
      throw unexpected('method.controlVariate', 'false, since adaptive paths have no twin', true);
    if (spec.stepStrain !== undefined)
      throw unexpected('method.stepStrain', 'none, since adaptive steps follow the drift', spec.stepStrain);
  },
});

// Melts whose segments do not diffuse: their orientation is an integral over the past of the flow.
import type { z } from 'zod';

import { planar, stepTolerance, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { attempt, fixedSolution } from './attempt.js';
import { climb, tighteningSteps, type Rung } from './climb.js';
import { defineMethod, type Problem } from './method.js';
import { extrapolationCap } from './refinement.js';

const schema = variant('memory-integral', {
  stepTolerance: stepTolerance
    .optional()
    .describe('The relative error allowed in a panel of the integral, or in a step of the stretch'),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

/** Of one run: about a minute's worth. */
const MOST_PANELS = 2e7;
const REMEDY = 'Shorten the time or lower the rate';

function rungAt(spec: Spec, { support }: Problem<'memory-integral'>, stepTolerance: number): Rung<Spec> {
  return {
    method: { ...spec, stepTolerance },
    setup: {
      settings: {
        ...support,
        kernel: support.tauRatio > 0 ? 'mead-larson-doi' : 'doi-edwards',
        dim: 3,
        stepTolerance,
      },
      stepLimit: MOST_PANELS,
    },
    label: 'memory integral',
    stepErrorCap: extrapolationCap(stepTolerance),
  };
}

function refuseField(): never {
  const reason = 'The memory integral follows one point, so it suits homogeneous flows only';
  throw unexpected('method.type', 'deformation-fields', 'memory-integral', reason);
}

export const memoryIntegral = defineMethod({
  type: 'memory-integral',
  schema,
  summary: 'The orientation of tube segments as an integral over their age, in homogeneous flows',
  defaultTolerance: 1e-6,
  finestTolerance: 0,
  isSampled: false,
  isRheometerOnly: true,
  fieldLadder: refuseField,
  createEngine: refuseField,

  async solve(spec, problem) {
    if (spec.stepTolerance !== undefined)
      return fixedSolution(
        spec,
        await attempt(problem, rungAt(spec, problem, spec.stepTolerance).setup),
        REMEDY,
      );
    const next = tighteningSteps(Math.min(problem.tolerance / 5, 1e-5), (tolerance) =>
      rungAt(spec, problem, tolerance),
    );
    return climb({ given: spec, next, outgrowsDivergence: false, remedy: REMEDY }, problem);
  },
});

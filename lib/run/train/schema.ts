// What a reduced model is trained on.
import { z } from 'zod';

import { duration, familyOf, integerIn, numberIn, pair, planar, record, variant } from '../../case/fields.js';
import { CHANNEL_FLOWS } from '../../flows/channel/index.js';
import { PLANE_FLOWS } from '../../flows/plane/index.js';
import { SIMPLE_FLOWS } from '../../flows/simple-flows.js';
import { steps } from '../../flows/steps.js';
import { LIMITS } from '../../limits.js';
import { MOST_CERTIFIED_MODES } from '../../methods/reduction/reduced-basis.js';
import { MODELS } from '../../models/registry.js';

const MOST_FLOWS = 32;
export const HOMOGENEOUS_FLOWS = [...SIMPLE_FLOWS, steps] as const;
const [, poiseuille] = CHANNEL_FLOWS;

const degree = integerIn(2, LIMITS.degree).optional();
const methods = [
  variant('pod', { degree, planar: planar.optional() }),
  variant('reduced-basis', {
    degree,
    planar: planar.optional(),
    modes: integerIn(1, MOST_CERTIFIED_MODES).optional(),
    dt: numberIn(1e-12, LIMITS.time).optional(),
  }),
] as const;

const flowsError = { error: `a list of 1 to ${MOST_FLOWS} flows, each {flow, time}` };
const placesError = { error: `a list of 1 to ${LIMITS.probes} pairs [x, y]` };
const flow = record({
  flow: familyOf([...HOMOGENEOUS_FLOWS, poiseuille, ...PLANE_FLOWS]),
  time: duration.optional(),
  through: z.array(pair, placesError).min(1, placesError).max(LIMITS.probes, placesError).optional(),
});

export const trainingSchema = record({
  model: familyOf(MODELS),
  method: familyOf(methods.map((schema) => ({ schema }))).default({ type: 'pod' }),
  range: record({ rate: numberIn(1e-6, LIMITS.rate), stretchRate: numberIn(0, LIMITS.rate) }).optional(),
  flows: z.array(flow, flowsError).min(1, flowsError).max(MOST_FLOWS, flowsError).optional(),
  tolerance: numberIn(1e-7, 0.1).default(1e-3),
});

/** What `train` takes. docs/reduction.md describes every key. */
export type TrainingSpec = z.input<typeof trainingSchema>;
export type ParsedTraining = z.output<typeof trainingSchema>;

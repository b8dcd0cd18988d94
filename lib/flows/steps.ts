import { z } from 'zod';

import { definitionFor, duration, familyOf, record, variant } from '../case/fields.js';
import { LIMITS } from '../limits.js';
import { defineFlow, type FlowDefinition } from './flow.js';
import { SIMPLE_FLOWS } from './simple-flows.js';

const listError = { error: `a list of 1 to ${LIMITS.stages} steps, each {flow, duration}` };
const step = record({ flow: familyOf(SIMPLE_FLOWS), duration });

export const steps = defineFlow({
  schema: variant('steps', {
    steps: z.array(step, listError).min(1, listError).max(LIMITS.stages, listError),
  }),
  summary: 'One flow after another, carrying the state along',
  create: (spec, dim, field) => ({
    stages: spec.steps.flatMap(({ flow, duration }, index) => {
      const definition: FlowDefinition = definitionFor(SIMPLE_FLOWS, flow);
      const { stages } = definition.create(flow, dim, `${field}.steps[${index}].flow`);
      return stages.map((stage) => ({ ...stage, duration }));
    }),
    readings: [],
  }),
});

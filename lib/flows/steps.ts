import { z } from 'zod';

import { definitionFor, duration, familyOf, record, variant } from '../case/fields.js';
import { unexpected } from '../case/validate.js';
import { LIMITS } from '../limits.js';
import { defineFlow, type Flow, type FlowDefinition } from './flow.js';
import { SIMPLE_FLOWS } from './simple-flows.js';

/** As a share of the time before it. The clock could not tell a shorter step from none. */
export const SHORTEST_STEP = 1e-13;

const listError = { error: `a list of 1 to ${LIMITS.stages} steps, each {flow, duration}` };
const step = record({ flow: familyOf(SIMPLE_FLOWS), duration });

export const steps = defineFlow({
  schema: variant('steps', {
    steps: z.array(step, listError).min(1, listError).max(LIMITS.stages, listError),
  }),
  summary: 'One flow after another, carrying the state along',
  create(spec, model, field): Flow {
    let start = 0;
    const stages = spec.steps.flatMap(({ flow, duration }, index) => {
      const place = `${field}.steps[${index}]`;
      if (duration < SHORTEST_STEP * start) {
        throw unexpected(`${place}.duration`, `at least ${SHORTEST_STEP} of the time before it`, duration);
      }
      start += duration;
      const definition: FlowDefinition = definitionFor(SIMPLE_FLOWS, flow);
      return definition.create(flow, model, `${place}.flow`).stages.map((stage) => ({ ...stage, duration }));
    });
    return { stages, readings: [] };
  },
});

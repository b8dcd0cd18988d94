// The shape of a case and of a field's description, assembled from the three registries.
import { z } from 'zod';

import { FLOWS } from '../flows/registry.js';
import { LIMITS } from '../limits.js';
import { METHODS } from '../methods/registry.js';
import { MODELS } from '../models/registry.js';
import { duration, familyOf, integerIn, numberIn, oneOf, record, tolerance } from './fields.js';

const model = familyOf(MODELS);
const method = familyOf(METHODS).describe('Defaults to the fastest method that can meet the tolerance');

const time = z
  .union([duration, oneOf(['steady', 'periodic'])], {
    error: `an end time from 1e-12 to ${LIMITS.time}, "steady" or "periodic"`,
  })
  .describe('An end time from rest, "steady" or "periodic". For steps it defaults to their total duration');

const samplesError = { error: `a count from 2 to ${LIMITS.samples}, or a list of at most that many times` };
const sampleTimes = z.array(numberIn(0, LIMITS.time)).min(1, samplesError).max(LIMITS.samples, samplesError);
const samples = z
  .union([integerIn(2, LIMITS.samples), sampleTimes], samplesError)
  .describe('How many evenly spaced output times, or a list of them');

const probesError = { error: `a list of 1 to ${LIMITS.probes} values of y` };
const probes = z
  .array(numberIn(0, 1), probesError)
  .min(1, probesError)
  .max(LIMITS.probes, probesError)
  .describe('Where across a channel to report values');

export const caseSchema = record({
  $schema: z.string({ error: 'the address of a JSON Schema' }).optional().describe('For editors only'),
  model,
  flow: familyOf(FLOWS),
  time: time.optional(),
  samples: samples.optional(),
  probes: probes.optional(),
  tolerance: tolerance.optional(),
  method: method.optional(),
});

export const fieldSchema = record({
  model,
  method: method.optional(),
  points: integerIn(1, LIMITS.points),
  tolerance: tolerance.optional(),
});

/** What to simulate. docs/reference.md describes every key. */
export type Case = z.input<typeof caseSchema>;

/** What `createField` builds. */
export type FieldSpec = z.input<typeof fieldSchema>;

// The shape of a case and of a field's description, assembled from the three registries.
import { z } from 'zod';

import { FLOWS } from '../flows/registry.js';
import { LIMITS } from '../limits.js';
import { METHODS } from '../methods/registry.js';
import { MODELS } from '../models/registry.js';
import { distribution, initial, observe } from '../models/setup.js';
import { duration, familyOf, integerIn, numberIn, oneOf, pair, record, tolerance } from '../case/fields.js';
import { units } from '../case/units.js';

const model = familyOf(MODELS);
const method = familyOf(METHODS).describe('Defaults to the fastest method that can meet the tolerance');

const time = z
  .union([duration, oneOf(['steady', 'periodic'])], {
    error: `an end time from 1e-12 to ${LIMITS.time}, "steady" or "periodic"`,
  })
  .describe(
    'An end time from rest, "steady" or "periodic". For steps or a history it defaults to their length',
  );

const samplesError = { error: `a count from 2 to ${LIMITS.samples}, or a list of at most that many times` };
const sampleTimes = z.array(numberIn(0, LIMITS.time)).min(1, samplesError).max(LIMITS.samples, samplesError);
const samples = z
  .union([integerIn(2, LIMITS.samples), sampleTimes], samplesError)
  .describe('How many evenly spaced output times, or a list of them');

const probesError = { error: `a list of 1 to ${LIMITS.probes} values of y, or of pairs [x, y]` };
const probes = z
  .array(
    z.union([numberIn(-1, 1), pair], { error: 'a value of y between the walls, or a pair [x, y]' }),
    probesError,
  )
  .min(1, probesError)
  .max(LIMITS.probes, probesError)
  .describe('Where to report values: y across a channel, or [x, y] in a plane flow');

const linesError = { error: `up to ${LIMITS.lines} named lines, each {from, to, points}` };
const line = record({ from: pair, to: pair, points: integerIn(2, LIMITS.linePoints).default(101) });
const lines = z
  .record(z.string(), line, linesError)
  .refine((named) => Object.keys(named).length <= LIMITS.lines, linesError)
  .describe('Straight lines in a plane flow, by name, along which to report the final values');

const snapshotsError = {
  error: `a count from 1 to ${LIMITS.snapshots}, or a list of at most that many times`,
};
const snapshotTimes = z
  .array(numberIn(0, LIMITS.time))
  .min(1, snapshotsError)
  .max(LIMITS.snapshots, snapshotsError);
const snapshots = z
  .union([integerIn(1, LIMITS.snapshots), snapshotTimes], snapshotsError)
  .describe(
    'When to keep the whole fields of a plane flow: 1 for the end, a count of evenly spaced times, or a list',
  );

export const caseSchema = record({
  $schema: z.string({ error: 'the address of a JSON Schema' }).optional().describe('For editors only'),
  model,
  flow: familyOf(FLOWS),
  units: units.optional(),
  initial: initial.optional(),
  time: time.optional(),
  samples: samples.optional(),
  observe: observe.optional(),
  distribution: distribution.optional(),
  probes: probes.optional(),
  lines: lines.optional(),
  snapshots: snapshots.optional(),
  tolerance: tolerance.optional(),
  method: method.optional(),
});

export const fieldSchema = record({
  model,
  method: method.optional(),
  initial: initial.optional(),
  points: integerIn(1, LIMITS.points),
  tolerance: tolerance.optional(),
});

/** What to simulate. docs/reference.md describes every key. */
export type Case = z.input<typeof caseSchema>;

/** What `createField` builds. */
export type FieldSpec = z.input<typeof fieldSchema>;

// What a homogeneous flow tells the rheometer about itself.
import type { z } from 'zod';

import type { Model, Stage } from '../models/model.js';
import type { Reading } from '../models/reading.js';

export interface Flow {
  /** A stage of infinite duration lasts until the case's `time`. */
  stages: Stage[];
  /** Material functions that belong to this flow, such as its viscosity. */
  readings: Reading[];
}

export interface FlowDefinition<Schema extends z.ZodType = z.ZodType, Kind = Flow> {
  schema: Schema;
  summary: string;
  /** @param field The flow's place in the case, for messages. */
  create(spec: z.output<Schema>, model: Model, field: string, signal?: AbortSignal): Kind;
}

export function defineFlow<Schema extends z.ZodType, Kind>(
  definition: FlowDefinition<Schema, Kind>,
): FlowDefinition<Schema, Kind> {
  return definition;
}

/** The places of the stress's components among the observables. */
export const STRESS = { xx: 0, yy: 1, zz: 2, xy: 3 } as const;

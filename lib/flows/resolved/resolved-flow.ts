// A flow that is solved together with its material, of which it sees only a field.
import type { Stage } from '../../models/model.js';
import type { Readout } from '../../result.js';
import type { Timing } from '../timing.js';

/** A field with its outputs: the stress and the microstructure, each points × 6. */
export interface Material {
  readonly tensors: readonly Float64Array[];
  advance(kappa: Float64Array, dt: number): Promise<void>;
}

/** One number that sets part of the resolution. */
export interface Knob {
  /** What the case gave, if anything. */
  fixed: number | undefined;
  /** Its value at each level of refinement from 0 on. */
  at(level: number): number;
  most: number;
}

export interface Resolution {
  points: number;
  steps: number;
}

/** One quantity of a run. The meaning of each place is the flow's own; it is the same at every resolution. */
export interface Track {
  /** Quantities of one group, such as the components of a tensor, share the scale of the tolerance. */
  group: string;
  earlier: Float64Array;
  atEnd: Float64Array;
}

export type Survey = Record<string, Track>;

export interface ResolvedExperiment {
  timing: Timing;
  /** What the most strained material goes through, roughly. */
  stages: Stage[];
  /** What to change if the run costs too much. */
  cheaper: string;
  knobs: Record<keyof Resolution, Knob>;
  /** In the material's own time; none on the way to a steady state. */
  longestStep(resolution: Resolution): number | undefined;
  /** @param onStep Receives the finished share. */
  run(resolution: Resolution, material: Material, onStep: (share: number) => void): Promise<Survey>;
  /** The values of a survey under the keys of a result. */
  present(survey: Survey): Omit<Readout, 'error'>;
  /** For each key of `final`, the quantity of a survey that it comes from. */
  sourceOf(key: string): string;
}

export interface ResolvedFlow {
  plan(timing: Timing, isSampled: boolean): ResolvedExperiment;
}

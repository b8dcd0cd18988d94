// A flow that is solved together with its material, of which it sees only a field.
import type { Engine, FieldLadder } from '../../methods/method.js';
import type { Stage } from '../../models/model.js';
import type { Settings } from '../../native/addon.js';
import type { KernelOptions } from '../../native/kernel.js';
import type { Readout } from '../../result.js';
import type { Timing } from '../timing.js';

/** The default tolerance of a resolved flow. */
export const RESOLVED_TOLERANCE = 1e-3;

/** A field with its outputs: the stress and the tensors of the microstructure, each points × 6. */
export interface Material {
  readonly tensors: readonly Float64Array[];
  /** @param finalKappa The gradient at the end of the step, for a viscous stress. */
  advance(kappa: Float64Array, dt: number, finalKappa?: Float64Array): Promise<void>;
  /** For a flow that keeps the field inside the addon, where it can be transported. None with no polymer. */
  readonly field: Settings | undefined;
  readonly options: KernelOptions;
}

/** One number that sets part of the resolution. */
export interface Knob {
  /** What the case gave, if anything. */
  fixed: number | undefined;
  /** Its value at each level of refinement from 0 on. */
  at: (level: number) => number;
}

/** The values of a flow's two knobs, whose meaning is its own. */
export interface Resolution {
  space: number;
  time: number;
}

/** Roughly what a run takes. */
export interface Workload {
  /** For messages. */
  label: string;
  points: number;
  steps: number;
  /** The flow's own share. The seconds are nominal, so that no result depends on the machine. */
  flowSeconds: number;
  flowUnknowns: number;
  isPastLimit: boolean;
}

/** One quantity of a run. The meaning of each place is the flow's own. */
export interface Track {
  /** Quantities of one group, such as the components of a tensor, share the scale of the tolerance. */
  group: string;
  earlier: Float64Array;
  atEnd: Float64Array;
  /** The least scale of its group. */
  scale?: number;
  /** An error of `atEnd` that finer cells reduce, but that two meshes may share and so not show. */
  hiddenError?: number;
  /** How far `atEnd` may yet be from a steady state. */
  drift?: Float64Array;
  /**
   * The tolerance binds a track unless it has a role. A checked one earns a warning if it misses the tolerance.
   * A carried one is not compared between runs, so its places may depend on the resolution.
   */
  role?: 'checked' | 'carried';
}

export type Survey = Record<string, Track>;

export interface ResolvedExperiment {
  timing: Timing;
  /** What the most strained material goes through, roughly. */
  stages: Stage[];
  /** The most nominal seconds that one run may cost, and what to change if it costs more. */
  mostSeconds: number;
  cheaper: string;
  /** What to change if it diverges. */
  steadier: string;
  /** A flow that takes no steps has no knob for time, and one with no cells none for space. */
  knobs: { space: Knob | undefined; time: Knob | undefined };
  /** The first level that is tried as a result. Those below it only measure its error. */
  firstSpaceLevel: number;
  /** If so, the errors of the steps and of the material are measured a mesh lower, and only one method is tried. */
  isCostly: boolean;
  /** For a method that converges slowly and irregularly: the highest order in the size of the cells that is believed. */
  spaceOrder?: number | undefined;
  /** The keys of the flow that fix this resolution. */
  flowKeys(resolution: Resolution): Record<string, number>;
  workloadOf(resolution: Resolution): Workload;
  /** Of the material, exactly. */
  pointsAt(resolution: Resolution): number;
  /** In the material's own time; none if the material's steps do not follow the flow's. */
  longestStep(resolution: Resolution): number | undefined;
  /** @param onStep Receives the finished share. */
  run(resolution: Resolution, material: Material, onStep: (share: number) => void): Promise<Survey>;
  /** The tracks that are not linear in the fields, worked out afresh from those of a survey that are. */
  derive?(survey: Survey): Survey;
  /** The values of a survey under the keys of a result. */
  present(survey: Survey, resolution: Resolution): Omit<Readout, 'error'>;
  /** For each key of `final`, the quantity of a survey that it comes from. */
  sourceOf(key: string): string;
  /** @param shearStressAt The material's steady one at a rate, both in its own units. NaN if it is not known. */
  flowCurveWarnings?(shearStressAt: (rate: number) => Promise<number>): Promise<string[]>;
  warningsOf?(readout: Pick<Readout, 'final'>): string[];
}

/** What a run is for. */
export interface Aim {
  tolerance: number;
  isSampled: boolean;
}

/** What stands in for a method's field. */
export interface OwnMaterial<Spec> {
  ladder: FieldLadder<Spec>;
  createEngine: (spec: Spec, points: number) => Engine<Spec>;
}

export interface ResolvedFlow {
  /** For messages, if it is not "a resolved flow". */
  description?: string;
  /** False if its gradients may leave the xy plane. */
  isPlanar?: boolean;
  /** The values of the flow's keys whose defaults depend on the rest of the case. */
  defaults?: Record<string, unknown>;
  /** No method's default tolerance is finer than this. */
  finestDefaultTolerance: number;
  /** The same with an end time, if it is another. */
  startUpDefaultTolerance?: number;
  /** The same for a sampling method, if it is another. */
  sampledDefaultTolerance?: number;
  /** For a flow whose molecules are not local, and so no field: the methods that it has itself. */
  own?: {
    methods: readonly string[];
    /** Throws an InputError for any other method, or for an option that it lacks. */
    materialFor<Spec extends { type: string }>(
      method: Spec,
      experiment: ResolvedExperiment,
    ): OwnMaterial<Spec>;
  };
  plan(timing: Timing, aim: Aim): ResolvedExperiment;
}

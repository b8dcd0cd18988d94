// What a method offers: a rheometer run to a tolerance, and the engine of a material field.
import type { z } from 'zod';

import type { Report, Settings } from '../native/addon.js';
import type { KernelOptions } from '../native/kernel.js';
import type { MethodType, Stage, Support } from '../models/model.js';
import type { LevelTable, Reduction } from '../result.js';
import type { DensityRequest } from './distribution.js';
import type { Measurement } from './measurement.js';
import type { ProgressMeter } from './progress.js';
import type { Rheometer } from './rheometer.js';

/** A homogeneous flow and what to record in it. A method repeats it until the readings converge. */
export interface Experiment {
  goal: 'transient' | 'steady' | 'periodic';
  stages: readonly Stage[];
  /** Roughly how many times are observed. */
  observations: number;
  /** Whether it watches where rods end up, unless a direct solve can say. */
  watches?: boolean;
  density?: DensityRequest | undefined;
  /** What replaces a sampler's settings for its initial state. */
  start?: Settings | undefined;
  /**
   * @param twin An earlier measurement whose schedule to repeat, so that the two differ only in resolution.
   */
  measure(rheometer: Rheometer, tolerance: number, twin?: Measurement): Promise<Measurement>;
}

export interface Problem<Type extends MethodType, Of = Support[Type]> {
  support: Of;
  experiment: Experiment;
  tolerance: number;
  /** Whether the case gave the tolerance, or left it to the default. */
  isToleranceGiven: boolean;
  /** Whether the resolution is one of a Bias's candidates, and so must keep to a limit of cost. */
  isSearching?: boolean;
  options: KernelOptions;
  meter: ProgressMeter;
}

/** How a search for a resolution ended. */
export interface Verdict<Spec> {
  /** The method with its resolution filled in. */
  method: Spec;
  unknowns: number;
  /** The largest error of a tensor, on the scale of the tolerance. */
  relativeError: number;
  converged: boolean | null;
  warnings: string[];
  /** If it did not converge: what stopped it, and what this method could do instead. */
  shortfall?: string;
  multilevel?: LevelTable;
  reduction?: Reduction;
}

export interface Solution<Spec> extends Verdict<Spec> {
  /** Absent if every attempt broke down. */
  measurement?: Measurement | undefined;
  /** An absolute bound for each quantity, if one was measured. */
  error?: Record<string, number> | undefined;
  /** That of the density over its peak, if it has a resolution. */
  densityError?: number;
}

/** What a resolved flow will ask of its material. */
export interface FieldPlan<Type extends MethodType> {
  support: Support[Type];
  stages: readonly Stage[];
  tolerance: number;
  /** The flow's longest step at its coarsest, in the material's time. None if the material's steps are its own. */
  firstStep: number | undefined;
  /** The start of those stages as a homogeneous experiment, for a pilot run. */
  rig: Omit<Problem<Type>, 'support'>;
}

/** The fixed resolutions of a field, through which a resolved flow refines its material. */
export interface FieldLadder<Spec> {
  /** The method as the case gave it. */
  given: Spec;
  /** Whether the case leaves `level`, and `pathLevel`, anything to change. */
  hasLevels: boolean;
  hasPaths: boolean;
  /** If the levels end: the last, and what would give more. */
  end?: { level: number; remedy: string };
  /** Whether the material has no resolution but the flow's own step. */
  followsSteps: boolean;
  /** Whether something that no level refines may miss the tolerance. */
  isPartlyFixed?: boolean;
  /** Whether its error falls only as the flow's step, and roughly its own steps in one of those. */
  hasFirstOrderSteps?: boolean;
  substeps?: number;
  /** The absolute error allowed in the material's tensors, in place of the tolerance. */
  tensorError?: number;
  warnings?: readonly string[];
  /** @param flowStep The flow's longest step, in the material's time. */
  at(level: number, pathLevel: number, flowStep: number | undefined): Spec;
  /** The tolerance of the material's own steps, if they have one. */
  stepToleranceOf?(method: Spec): number | undefined;
  /** The independent runs into which a sampling method divides its paths; otherwise the method itself. */
  batchesOf(method: Spec): Spec[];
  /** What else there is to report of the resolution that was chosen. */
  describe?(method: Spec): Promise<Pick<Verdict<Spec>, 'multilevel' | 'warnings'>>;
}

export interface FieldRequest<Type extends MethodType, Of = Support[Type]> {
  support: Of;
  points: number;
  dim: number;
  tolerance: number | undefined;
  options: KernelOptions;
}

export interface Engine<Spec> {
  /** The method with its present resolution filled in. */
  readonly method: Spec;
  /** Unknowns of one point. */
  readonly rows: number;
  /** What to change if it breaks down. */
  readonly remedy: string;
  /** Those of its kernel, if it is one kernel for good. Only then can it be transported. */
  readonly settings?: Settings;
  /** That kernel's, of the latest step. */
  readonly report?: Report | undefined;
  /**
   * Fills `outputs` with the stress and each tensor of the microstructure.
   * @param finalKappa The gradient at the end of the step, for a viscous stress. Only one kernel can take it.
   */
  advance(kappa: Float64Array, dt: number, outputs: Float64Array[], finalKappa?: Float64Array): Promise<void>;
  dispose(): void;
}

export interface Bias<Spec> {
  /** What to try in turn, or nothing if the case fixes the resolution. */
  candidates?: Spec[] | undefined;
  /** If so, every result warns of it, and it is measured in resolved flows too. */
  isLarge: boolean;
}

export interface MethodDefinition<
  Type extends MethodType = MethodType,
  Schema extends z.ZodType = z.ZodType,
> {
  type: Type;
  schema: Schema;
  summary: string;
  defaultTolerance: number;
  /** Below this tolerance the method is not tried unless the case names it. */
  finestTolerance: number;
  isSampled: boolean;
  /** If so, it is tried only where the case names it, or where no other can take the case. */
  isOnRequestOnly?: boolean;
  /** If so, a field or a resolved flow passes it over. */
  isRheometerOnly?: boolean;
  /** Whether it solves an approximation of the model, whose error no refinement shows. It takes a result's method. */
  changesModel?(spec: z.output<Schema>): boolean;
  /** In place of `defaultTolerance`, for options that cannot meet it. */
  toleranceFor?(spec: z.output<Schema>): number | undefined;
  /** For options whose error only another method can show. */
  biasOf?(spec: z.output<Schema>): Bias<z.output<Schema>> | undefined;
  /** Whether a field's state is the density itself, which can then diffuse from point to point. */
  carriesDensity?(support: Support[Type]): boolean;
  /** In words, what the method aims at in place of the default tolerance, if anything. */
  ownAim?(spec: z.output<Schema>): string | undefined;
  /** Throws an InputError for options that the model cannot take. */
  check?(spec: z.output<Schema>, support: Support[Type]): void;
  fieldLadder(
    spec: z.output<Schema>,
    plan: FieldPlan<Type>,
  ): FieldLadder<z.output<Schema>> | Promise<FieldLadder<z.output<Schema>>>;
  solve(spec: z.output<Schema>, problem: Problem<Type>): Promise<Solution<z.output<Schema>>>;
  createEngine(spec: z.output<Schema>, request: FieldRequest<Type>): Engine<z.output<Schema>>;
}

export function defineMethod<Type extends MethodType, Schema extends z.ZodType>(
  definition: MethodDefinition<Type, Schema>,
): MethodDefinition<Type, Schema> {
  return definition;
}

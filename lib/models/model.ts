// What a model tells the methods about itself.
import type { z } from 'zod';

import type { Gradient } from '../gradient.js';
import type { Settings } from '../native/addon.js';

/** A stretch of flow in which the gradient is kappa cos(omega t). */
export interface Stage {
  kappa: Gradient;
  omega: number;
  /** Infinite for a steady or periodic state. */
  duration: number;
}

export interface SpectralSupport {
  settings: Settings;
  /** A first guess at the best weight exponent. No result relies on it. */
  likelyExponent(stages: readonly Stage[]): number;
  /** Roughly the degree that gives `digits` correct digits. No run starts far below it. */
  likelyDegree(stages: readonly Stage[], weightExponent: number, digits: number): number;
  /** The steady tensors followed by their errors, where they are known without a basis. */
  exactSteadyState: (kappa: Gradient) => Float64Array | undefined;
}

export interface BrownianSupport {
  settings: Settings;
  /** Replaces the stress in a steady observation by an estimate with less variance. */
  improveSteadyStress: (kappa: Gradient, observation: Float64Array) => void;
}

export interface ClosureSupport {
  settings: Settings;
}

/** For each method, what it needs from a model. */
export interface Support {
  spectral: SpectralSupport;
  brownian: BrownianSupport;
  closure: ClosureSupport;
}

export type MethodType = keyof Support;

export interface Model {
  dim: number;
  /** The tensor that is reported beside the stress, and its diagonal entries at rest. A solvent has none. */
  microstructure?: { name: 'conformation'; atRest: number };
  properties: Record<string, number> & { zeroShearViscosity: number };
  /** Roughly how long the slowest transient lasts under a constant gradient. */
  slowestTime(kappa: Gradient): number;
  /** Why there is no steady state under this gradient, if there is none. */
  whyUnsteady?(kappa: Gradient): string | undefined;
}

export interface ModelDefinition<Schema extends z.ZodType = z.ZodType> {
  schema: Schema;
  summary: string;
  create(spec: z.output<Schema>): Model;
  /** The methods that solve this model, fastest first. */
  methods: { [Type in MethodType]?: (spec: z.output<Schema>) => Support[Type] };
}

export function defineModel<Schema extends z.ZodType>(
  definition: ModelDefinition<Schema>,
): ModelDefinition<Schema> {
  return definition;
}

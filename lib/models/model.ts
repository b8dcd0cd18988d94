// What a model tells the methods about itself.
import type { z } from 'zod';

import type { Mode } from '../case/units.js';
import type { Gradient } from '../gradient.js';
import type { Settings } from '../native/addon.js';
import type { Tube } from './melt.js';
import type { Cohorts, Segments } from './ottinger.js';
import { isotropic, type Reading } from './reading.js';
import type { Rods } from './rods.js';
import type { Setup } from './setup.js';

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
  /** Likewise the highest order, in a flow that aligns the springs along one axis. */
  likelyOrder(stages: readonly Stage[], digits: number, isExtension: boolean): number;
  /** The steady tensors followed by their errors, where they are known without a basis. */
  exactSteadyState: (kappa: Gradient) => Float64Array | undefined;
}

/** Six numbers that a kernel reports after the stress and the conformation. */
export interface Extra {
  name: string;
  /** NaN where the value at rest is not known. */
  atRest: readonly number[];
}

/** A chain whose paths can be sampled. A dumbbell has one link. */
export interface ChainSupport {
  link: 'hookean' | 'fene' | 'ilc' | 'wlc' | 'rod';
  links: number;
  dim: number;
  /** Those of native/brownian/chain_ensemble.hpp and spring.hpp, but for `extras`. */
  settings: Settings;
  startsStretched: boolean;
  /** The mean of Q_x² at rest. */
  linkVariance: number;
  extras: readonly Extra[];
  /** The Giesekus stress is the convected derivative of this times the gyration tensor. */
  gyrationFactor: number;
  /** The density falls as this power of the distance from a spring's limit. */
  wallExponent: number;
  /** Whether the Giesekus stress is taken unasked where that of Kramers has infinite variance. */
  takesSoftWalls: boolean;
  /** A step that gives an error of about a per cent, and the most strain in it. */
  usualStep: { dt: number; stepStrain: number };
  /** Roughly. */
  longestTime: number;
}

/** The density that a closure gives the connector, which is 0 beyond `reach`. */
export interface ClosedDensity {
  reach: number;
  /** With no z it is projected on the xy plane. If this is missing, the kernel takes the conformation instead. */
  at?(conformation: Float64Array): (x: number, y: number, z?: number) => number;
}

/** A dumbbell, and the settings of the kernel that is asked about. */
export interface DumbbellSupport {
  b: number;
  dim: number;
  settings: Settings;
  /** What no resolution can give at time 0, if anything. */
  singularAtStart?: string | undefined;
}

export interface KernelSupport {
  settings: Settings;
  /** The most steps in a run, where they cost more than is usual. */
  stepLimit?: number;
  /** If none is given, it is Gaussian. */
  density?: ClosedDensity;
  /** Whether a table or a network may stand in for its multipliers. */
  takesMaps?: boolean;
  /** What is doubtful about the closure itself in this flow. */
  warningsIn?(stages: readonly Stage[]): string[];
}

/** FENE springs on a line. */
export interface LineChain {
  links: number;
  b: number;
  hasGyration: boolean;
}

/** For each method, what it needs from a model. */
export interface Support {
  spectral: SpectralSupport | Rods | Segments;
  brownian: ChainSupport | Rods | Segments | Cohorts | Tube;
  mlmc: ChainSupport;
  closure: KernelSupport | Rods;
  'finite-volume': DumbbellSupport | Rods;
  hermite: DumbbellSupport;
  particles: DumbbellSupport;
  'memory-integral': Tube;
  'deformation-fields': Tube;
  'adaptive-fields': Segments;
  pod: SpectralSupport | Rods;
  pgd: SpectralSupport | Rods | LineChain;
  'reduced-basis': Rods;
}

export type MethodType = keyof Support;

/** A tensor that is reported beside the stress, and its diagonal entries at rest. */
export interface Tensor {
  name: 'conformation' | 'endToEnd' | 'orientation';
  atRest: number;
}

/** How a material answers a flow, roughly. A resolved flow sets its steps by this. */
export interface Pace {
  /** Each adds about 1 to the instantaneous modulus. */
  links: number;
  longestTime: number;
  /** The zero-shear viscosity over the instantaneous modulus. */
  elasticTime: number;
  /** The share of the zero-shear viscosity that answers at once. */
  viscousShare: number;
  /** For rods and fibres, in place of that: the most that their viscous stress can be, as such a share. */
  alignedShare?: number;
  /** Whether it answers to strain and not to time, so that it settles in the flow's own time. */
  followsStrain?: boolean;
}

export interface Model {
  dim: number;
  /** A solvent has none. */
  microstructure?: readonly Tensor[];
  /** For rods and fibres. */
  rods?: Rods;
  /** For a dumbbell with no closure. The `b` of a Hookean one is infinite. */
  dumbbell?: { spring: 'hookean' | 'fene'; b: number };
  /** The solvent's share of the zero-shear viscosity, where the model's own parameters fix it. */
  solventFraction?: number;
  /** For a melt, whose shear stress can fall as the rate rises. */
  isMelt?: boolean;
  /** Quantities besides the tensors, such as those of the case's `observe`. */
  observed: readonly Reading[];
  properties: Record<string, number> & { zeroShearViscosity: number };
  pace: Pace;
  /** Its relaxation modulus as a sum of exponentials, where that is known exactly. */
  spectrum?: () => Mode[];
  /** Roughly how long the slowest transient lasts under a constant gradient. */
  slowestTime(kappa: Gradient): number;
  /** For a chain with a limit: the sampler's settings that start it unfolded, along the lines that a flow has stretched. */
  unfolded?(deformation: Gradient): Settings;
  /** Why there is no steady state under this gradient, if there is none. */
  whyUnsteady?(kappa: Gradient): string | undefined;
}

/** The names of the tensors that a model always reports, the stress first. */
export function tensorNames({ microstructure }: Model): string[] {
  return microstructure ? ['stress', ...microstructure.map(({ name }) => name)] : [];
}

/** Whether its molecules or segments are unit vectors. */
export function isOfDirections({ microstructure }: Model): boolean {
  return microstructure?.[0]?.name === 'orientation';
}

/** The tensors after the stress at time 0, where they are known before any run. */
export function startingTensors({ microstructure = [], rods, dim }: Model): number[][] {
  return microstructure.map(({ atRest }) =>
    isotropic(atRest, dim).map((value, i) => value + (rods?.start[i] ?? 0)),
  );
}

export interface ModelDefinition<Schema extends z.ZodType = z.ZodType> {
  schema: Schema;
  summary: string;
  /** For a closure: the model that it stands in for. */
  approximates?: string;
  create(spec: z.output<Schema>, setup: Setup): Model;
  /** The methods that solve this model, fastest first. Each throws an InputError for a case that it cannot take. */
  methods: { [Type in MethodType]?: (spec: z.output<Schema>, setup: Setup) => Support[Type] };
  /** Those of them that run only where the case names them, or where no other can. */
  onRequestOnly?: readonly MethodType[];
}

export function defineModel<Schema extends z.ZodType>(
  definition: ModelDefinition<Schema>,
): ModelDefinition<Schema> {
  return definition;
}

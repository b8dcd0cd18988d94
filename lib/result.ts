import type { Case } from './run/case-schema.js';

/** The version of the layout of a result, in memory and as JSON. */
export const RESULT_FORMAT = 1;

/** The fields of a plane flow at one time. */
export interface Snapshot {
  /** Null for a steady state. */
  time: number | null;
  /** The value of each quantity at every node of the mesh. */
  fields: Record<string, Float64Array>;
}

/** The mesh of a plane flow: second-order triangles. */
export interface ResultMesh {
  /** x and y of each node. */
  nodes: Float64Array;
  /** Six nodes for each cell: the corners anticlockwise, then the middles of sides 01, 12 and 20. */
  cells: Uint32Array;
  /** The part that is worth a picture. */
  view: [xMin: number, xMax: number, yMin: number, yMax: number];
}

/** The density of directions, or of a dumbbell's connector, which is projected on the xy plane unless it has a `z`. Its integral is 1. */
export interface Distribution {
  /**
   * The centres of the cells. `azimuth` is the angle about z from x, and `polar` the angle from z, in radians.
   * `azimuth` and `x` change fastest in `density`.
   */
  axes: Partial<Record<'azimuth' | 'polar' | 'x' | 'y' | 'z', Float64Array>>;
  density: Float64Array;
  /** An absolute bound for every cell, or null if none was measured. */
  error: number | null;
  /** For a sampling method, whose density is a histogram: the standard error of each cell. */
  standardError?: Float64Array;
}

/** The levels of a multilevel run. Level 0 samples the quantity, and each other its change from the level below. */
export interface LevelTable {
  /** What the means, variances and kurtoses are of: the component of the stress that varies most. */
  quantity: string;
  /** Of level 0. */
  longestStep: number;
  /** The variance and the cost, in time steps, are those of one sample. */
  levels: {
    level: number;
    samples: number;
    mean: number;
    variance: number;
    cost: number;
    kurtosis: number;
  }[];
  /** The orders in the step of the mean, the variance and the inverse cost. Null where there is nothing to fit. */
  alpha: number | null;
  beta: number | null;
  gamma: number | null;
  /** In time steps: of the run, and of plain sampling on its finest level. */
  cost: number;
  plainCost: number;
  saving: number;
}

/** How far a homogeneous run was reduced. */
export interface Reduction {
  /** The modes of the basis, or the products of `pgd`, at the end. */
  modes: number;
  /** For a basis that changes: its size at the end of each window of time. */
  history?: { time: Float64Array; modes: Float64Array };
  /** For a trained model: how near its residual or its stress came to stopping the run, which they do at 1. */
  shareOfRange?: number;
  /** For `reduced-basis`: a rigorous bound on the final stress's distance from the same steps in all the harmonics. */
  stressBound?: number;
}

/** The particle paths of a history. */
export interface PathValues {
  names: string[];
  /** Output times × paths. A path that has ended keeps its last value. */
  series: Record<string, Float64Array>;
  /** Each path at its own end. */
  final: Record<string, Float64Array>;
}

/** What `simulate` resolves to. Keys are flat, such as `stress.xy`, and double as CSV columns. */
export interface Result {
  format: typeof RESULT_FORMAT;
  /** The case with every default and chosen resolution filled in. Running it gives the same numbers. */
  case: Case;
  /** Output times: one period for a periodic run, and none for a steady one. */
  time: Float64Array;
  series: Record<string, Float64Array>;
  /** The values at the end, or at steady state. A periodic run adds its period, means and moduli. */
  final: Record<string, number> & { regime?: string };
  /** For each number in `final`, an absolute bound on its numerical error. Empty if none was measured. */
  error: Record<string, number>;
  /** For each of `series`, such a bound at every output time. */
  seriesError?: Record<string, number>;
  /** For a case with `units`: that of `time`, and of each quantity and property that has one. */
  units?: Record<string, string>;
  /** For a history with a path column. `series` and `final` are then means over the paths, and the errors bound each. */
  paths?: PathValues;
  /** For sampling methods, the standard error of each number in `final`. */
  standardError?: Record<string, number>;
  /** For a method that no refinement makes exact: each number in `final`, less that of an exact method. `error` includes it. */
  bias?: Record<string, number>;
  /** For a resolved flow: the final values of each quantity at the probes. `error` bounds these too. */
  probes?: Record<string, Float64Array>;
  /** For a channel: `y`, and the final values of each quantity there. `error` bounds these too. */
  profile?: Record<string, Float64Array>;
  /** For a plane flow: along each of the case's `lines`, `x`, `y` and the final values of each quantity. */
  lines?: Record<string, Record<string, Float64Array>>;
  /** For a plane flow whose case asks for `snapshots`. */
  mesh?: ResultMesh;
  snapshots?: Snapshot[];
  /** For a case that asks for it: at the end, or at steady state. */
  distribution?: Distribution;
  /** For method `mlmc`. */
  multilevel?: LevelTable;
  /** For methods `pod`, `pgd` and `reduced-basis`. */
  reduction?: Reduction;
  /** What is known of the model itself. */
  properties: Record<string, number>;
  /** Whether the tolerance was met; null if the case fixed the resolution. */
  converged: boolean | null;
  warnings: string[];
  info: {
    method: string;
    unknowns: number;
    seconds: number;
    threads: number;
    /** Under MPI. */
    ranks?: number;
    simd: string;
    version: string;
  };
}

/** The part of a result that was measured. */
export type Readout = Pick<
  Result,
  | 'time'
  | 'series'
  | 'final'
  | 'error'
  | 'seriesError'
  | 'paths'
  | 'standardError'
  | 'bias'
  | 'probes'
  | 'profile'
  | 'lines'
  | 'mesh'
  | 'snapshots'
  | 'distribution'
>;

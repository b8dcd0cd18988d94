// Where a plane flow takes place, and what is worth measuring there.
import type { Mesh, Point } from '../../mesh/mesh.js';
import type { ResultMesh } from '../../result.js';
import type { Fluid } from '../resolved/parameters.js';
import type { Knob } from '../resolved/resolved-flow.js';
import type { BalanceSolver } from './balance-solver.js';

export type Condition =
  | { kind: 'wall'; velocityAt?: (place: Point) => Point; centre?: Point }
  | { kind: 'inflow'; speed: number }
  | { kind: 'outflow' | 'symmetry' }
  /** Its sides are those of `partner`, moved without turning. */
  | { kind: 'periodic'; partner: string };

/** What is read off a boundary, in the order of native/plane/boundary_loads.hpp. */
export const LOADS = ['drag', 'lift', 'torque', 'flowRate'] as const;

export interface LoadGauge {
  key: string;
  boundary: string;
  load: (typeof LOADS)[number];
  factor: number;
}

/** A number that follows from one quantity at some places. */
export interface StationGauge {
  key: string;
  quantity: 'vorticity' | 'streamFunction';
  stations: readonly Point[];
  /** The group whose scale it shares, or else the least scale of its own. */
  scale: string | number;
  /** The number, and after it any others like it. Their errors count as its own, which guards against chance. */
  valuesFrom(quantity: Float64Array): Float64Array;
  /** What is wrong with a final value, if anything. */
  warn?(value: number): string | undefined;
}

export interface Domain {
  /** Each unit of `refine` halves the cells' size. */
  meshAt(refine: number): Mesh;
  /** Without building the mesh. */
  cellsAt(refine: number): number;
  /** The `refine` of each level. */
  refineAt: Knob['at'];
  /** The coarsest level that may be a result. */
  firstLevel: number;
  conditions: ReadonlyMap<string, Condition>;
  /** The time in which the walls come evenly up to speed. By default they start at once. */
  ramp?: number | undefined;
  /** The body force at any place and time. */
  forceAt?: (place: Point, time: number) => Point;
  isForceSteady?: boolean;
  /** If the fluid does not start at rest: the body force under which a Newtonian one of unit viscosity would stay as it starts. */
  startForceAt?: (place: Point) => Point;
  /** If the material does not start at rest: the shear rate under which it has settled, in the cell around a place. */
  startRateAt?: (place: Point) => number;
  /** If not finite elements. */
  solver?: BalanceSolver;
  loads: readonly LoadGauge[];
  gauges: readonly StationGauge[];
  /** Further numbers that belong to the flow as a whole, by key. */
  overall?: Record<string, (reading: { velocityNorm: number }, fluid: Fluid) => number>;
  /** The mesh covers only y >= 0, and the rest is its mirror image. */
  isHalf: boolean;
  view: ResultMesh['view'];
  /** Roughly the highest shear rate, singular corners aside, and the longest step that follows the flow. */
  shearRate: number;
  longestStep: number;
  /** Whether a singular corner or a shear band slows convergence so much that the default tolerance is coarser. */
  isSingular?: boolean;
  /** Whether fluid enters or leaves through a hole, so that there is no stream function. */
  hasSources?: boolean;
  /** What to change first if a polymer's flow diverges. */
  remedy?: string;
  warnings: readonly string[];
}

export function rotationAbout(centre: Point, omega: number): Condition {
  return {
    kind: 'wall',
    centre,
    velocityAt: ([x, y]) => [-omega * (y - centre[1]), omega * (x - centre[0])],
  };
}

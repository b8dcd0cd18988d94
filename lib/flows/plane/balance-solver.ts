// What a plane experiment must know of the solver of its momentum balance.
import { LIMITS } from '../../limits.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Timing } from '../timing.js';

export interface BalanceSolver {
  mostCells: number;
  hasPressure: boolean;
  /** In the size of the cells, if it is below 2. */
  spaceOrder?: number;
  finestDefaultTolerance?: number;
  /** Throws for a flow that it cannot solve. */
  check?(Re: number, timing: Timing): void;
  /** Nominal seconds of the flow's own work, for each cell. */
  secondsPerCell(cells: number, steps: number, Re: number): number;
  /** If it splits the mesh: the part that each cell belongs to. */
  subdomainsOf?(mesh: Mesh, refine: number): Float64Array;
}

/** For each cell of a mesh of 1000: in a step, and to set up. */
const COST = { step: 1.3e-6, setUp: 3e-5, exponent: 1.15 };

export const ELEMENTS: BalanceSolver = {
  mostCells: LIMITS.cells,
  hasPressure: true,
  secondsPerCell: (cells, steps, Re) =>
    (steps * COST.step + (Re > 0 ? 10 : 1) * COST.setUp) * (cells / 1000) ** (COST.exponent - 1),
};

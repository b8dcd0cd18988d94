import type { z } from 'zod';

import { integerIn, numberIn, oneOf, planar, variant } from '../../case/fields.js';
import { LIMITS } from '../../limits.js';
import type { Stage } from '../../models/model.js';
import type { Settings } from '../../native/addon.js';
import type { RheometerSetup } from '../rheometer.js';

export const schema = variant('finite-volume', {
  cells: integerIn(4, LIMITS.volumeCells)
    .multipleOf(2, { error: 'an even number' })
    .optional()
    .describe(
      'Cells in half a turn of a rod, or along each axis of a dumbbell. Giving it fixes the resolution',
    ),
  scheme: oneOf(['split', 'upwind', 'jump'])
    .optional()
    .describe('For dumbbells with dim 2: the grid and its steps'),
  dt: numberIn(1e-12, LIMITS.time).optional().describe('With `cells`, for dumbbells: the longest time step'),
  planar: planar.optional(),
});
export type Spec = z.output<typeof schema>;

/** The cells of one kind of molecule. */
export interface Volumes {
  /** Of the error in the size of the cells. */
  order: number;
  steadySolve: NonNullable<RheometerSetup['steadySolve']>;
  /** What it chose in place of the case. */
  defaults?: Pick<Spec, 'scheme'>;
  /** A peak must span a few cells before their error falls at its order. */
  firstCells(stages: readonly Stage[]): number;
  /**
   * Seconds are nominal.
   * @param isPlanar Whether z is an axis of every gradient.
   */
  gridOf(cells: number, isPlanar: boolean): { settings: Settings; unknowns: number; secondsPerStep: number };
  /** How much more a step costs in an oscillation. */
  costOfOscillation: number;
  /** Whether more cells can cure a run that breaks down. */
  outgrowsDivergence: boolean;
  /** Refuses a run that these cells cannot start. */
  checkRun?(isSteady: boolean): void;
  inField: {
    /** The least that a field has unasked. */
    cells: number;
    /** A resolved flow starts with `first` times the first cells, and multiplies them by `factor`. */
    first: number;
    factor: number;
    steps?: { hasFirstOrderSteps: true; substeps: number };
  };
  /** Of a direct steady solve, and the memory that it takes. */
  solveCost?(cells: number): { seconds: number; bytes: number };
}

// FENE dumbbells on a line, a disc or a square of cells: native/lattice/.
import { unexpected } from '../../case/validate.js';
import { stretchRate } from '../../gradient.js';
import type { DumbbellSupport, Stage } from '../../models/model.js';
import { checkMemory } from '../../native/kernel.js';
import { clamp } from '../../numeric.js';
import type { Spec, Volumes } from './schema.js';

/** The arrays that the kernel keeps of each cell. */
const ARRAYS = 48;
/** The cells are then square at two thirds of the full length. */
const ANGLES_PER_RING = 4;
/** A square follows shear with far fewer cells, but shorter springs have mass at its ragged edge. */
const LEAST_B_OF_SQUARE = 10;

/** Over the full length: the width of a coil, or of the peak that stretched springs collect in. */
function narrowestWidth(b: number, stages: readonly Stage[]): number {
  const rates = stages.map(({ kappa, duration }) => {
    const rate = stretchRate(kappa);
    return rate * duration > Math.log(1 + b) / 4 ? rate : 0;
  });
  return 1 / (Math.sqrt(b) * Math.max(1, 1.5 * Math.max(...rates)));
}

function checkStart(
  { cells }: Spec,
  { settings, singularAtStart }: DumbbellSupport,
  isSteady: boolean,
): void {
  if (isSteady && settings['startsAtRest'] === false)
    throw unexpected('initial.type', 'equilibrium, since a steady state has forgotten its start', 'density');
  if (singularAtStart && cells === undefined) {
    const reason = `This start has mass at the springs' limit, so its ${singularAtStart} is infinite or nearly so, and no error can be measured`;
    throw unexpected('method.cells', 'a number, for method finite-volume', cells, reason);
  }
}

export function dumbbellVolumes(spec: Spec, support: DumbbellSupport): Volumes {
  const { scheme: given, dt = 0 } = spec;
  const { b, dim, settings } = support;
  if (given !== undefined && dim === 1)
    throw unexpected('method.scheme', 'none but for dumbbells with dim 2', given);
  const scheme = given ?? (dim === 2 && b >= LEAST_B_OF_SQUARE ? 'jump' : 'split');
  const isDisc = dim === 2 && scheme !== 'jump';
  const anglesOf = (cells: number): number =>
    dim === 1 ? 1 : scheme === 'split' ? ANGLES_PER_RING * cells : cells;
  const bandBytes = (cells: number): number => 16 * cells * anglesOf(cells) ** 2;
  const firstCells = (stages: readonly Stage[]): number => (isDisc ? 1.5 : 4) / narrowestWidth(b, stages);
  return {
    // Short springs have mass at their limit, which adds a term of the order b/2 + 1, or b/2 at a square's ragged edge.
    // Its sign is the opposite, so the changes understate the error, and a lower order allows for that.
    order: { split: b < 4 ? 1 : 2, upwind: 1, jump: clamp(b / 4, 0.5, 2) }[scheme],
    steadySolve: 'direct',
    defaults: dim === 2 ? { scheme } : {},
    firstCells,
    // The rates are found anew in every step.
    costOfOscillation: 6,
    outgrowsDivergence: true,
    checkRun(isSteady) {
      checkStart(spec, support, isSteady);
    },
    // These cells converge less regularly than a rod's, so there are more of them, and they double.
    inField: {
      cells: firstCells([]),
      first: 1.4,
      factor: 2,
      steps: { hasFirstOrderSteps: true, substeps: 10 },
    },
    solveCost: (cells) => ({ seconds: 5e-10 * cells * anglesOf(cells) ** 3, bytes: bandBytes(cells) }),
    gridOf(cells) {
      const angles = anglesOf(cells);
      const unknowns = cells * angles;
      checkMemory('method.cells', 8 * ARRAYS * unknowns + (scheme === 'upwind' ? bandBytes(cells) : 0));
      const perCell = dim === 1 ? 2e-8 : { split: 6e-9, upwind: 2e-8 + 1e-9 * cells, jump: 3e-9 }[scheme];
      return {
        settings: { ...settings, cells, angles, scheme, dt },
        unknowns,
        secondsPerStep: 1e-6 + perCell * unknowns,
      };
    },
  };
}

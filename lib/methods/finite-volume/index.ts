// The Fokker-Planck equation in cells, which keep the density positive at any resolution.
import { unexpected } from '../../case/validate.js';
import { hasAxisZ } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Stage, Support } from '../../models/model.js';
import { Rods } from '../../models/rods.js';
import { checkMemory } from '../../native/kernel.js';
import { clamp } from '../../numeric.js';
import { attempt, fixedSolution } from '../attempt.js';
import { climb, type Rung } from '../climb.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from '../kernel-engine.js';
import { defineMethod, type Problem, type Solution } from '../method.js';
import { dumbbellVolumes } from './dumbbells.js';
import { rodVolumes } from './rods.js';
import { schema, type Spec, type Volumes } from './schema.js';

const FIELD_CELLS = 24;
const FEWEST_CELLS = 12;
/** At second order, a rung then has less than half the error of the one below. */
const GROWTH = { least: 1.5, most: 2.5 };
/** The most that one run may cost. Seconds are nominal. */
const RUN = { seconds: 60, bytes: 2 * 2 ** 30 };
const REMEDY = 'Shorten the time, lower the rate, or use method spectral';
const MORE_CELLS = 'Raise method.cells, or use method spectral';

const remedyFor = ({ outgrowsDivergence }: Volumes): string => (outgrowsDivergence ? MORE_CELLS : REMEDY);
const evenCells = (cells: number): number => 2 * Math.ceil(cells / 2);

function volumesOf(spec: Spec, support: Support['finite-volume']): Volumes {
  return support instanceof Rods ? rodVolumes(spec, support) : dumbbellVolumes(spec, support);
}

function firstCells(volumes: Volumes, stages: readonly Stage[]): number {
  return evenCells(clamp(volumes.firstCells(stages), FEWEST_CELLS, LIMITS.volumeCells / 4));
}

function rungAt(spec: Spec, { support, experiment }: Problem<'finite-volume'>, cells: number): Rung<Spec> {
  const volumes = volumesOf(spec, support);
  const isPlanar = experiment.stages.every(({ kappa }) => hasAxisZ(kappa));
  const { settings, secondsPerStep } = volumes.gridOf(cells, isPlanar);
  const oscillates = experiment.stages.some(({ omega }) => omega !== 0);
  const affordable = RUN.seconds / secondsPerStep / (oscillates ? volumes.costOfOscillation : 1);
  return {
    method: { ...spec, ...volumes.defaults, cells },
    setup: {
      settings,
      stepLimit: spec.cells === undefined ? affordable : LIMITS.flowSteps,
      steadySolve: volumes.steadySolve,
    },
    label: `finite-volume, ${cells} cells`,
    errorScale: cells ** -volumes.order,
  };
}

function solveCostAt(
  spec: Spec,
  { support, experiment }: Problem<'finite-volume'>,
  cells: number,
): typeof RUN {
  const isFactored = experiment.goal === 'steady' || spec.scheme === 'upwind';
  return (isFactored ? volumesOf(spec, support).solveCost?.(cells) : undefined) ?? { seconds: 0, bytes: 0 };
}

function refineCells(spec: Spec, problem: Problem<'finite-volume'>): Promise<Solution<Spec>> {
  const volumes = volumesOf(spec, problem.support);
  let cells = firstCells(volumes, problem.experiment.stages) / GROWTH.least;
  // A rung's bound is the error of the one below, so a long rung is followed by a short one.
  const next = (excess = 0): Rung<Spec> | string => {
    const wanted = (1.2 * excess) ** (1 / volumes.order) / GROWTH.least;
    cells = evenCells(cells * clamp(wanted, GROWTH.least, GROWTH.most));
    if (cells > LIMITS.volumeCells) return 'more cells would be past the limit';
    const { seconds, bytes } = solveCostAt(spec, problem, cells);
    return seconds > RUN.seconds || bytes > RUN.bytes
      ? `${cells} cells would cost too much`
      : rungAt(spec, problem, cells);
  };
  return climb(
    { given: spec, next, outgrowsDivergence: volumes.outgrowsDivergence, remedy: REMEDY },
    problem,
  );
}

export const finiteVolume = defineMethod({
  type: 'finite-volume',
  schema,
  summary: 'The Fokker-Planck equation in cells, for rods and for FENE dumbbells with dim 1 or 2',
  defaultTolerance: 1e-2,
  finestTolerance: 1e-4,
  isSampled: false,
  isOnRequestOnly: true,
  carriesDensity: (support) => !(support instanceof Rods),

  check(spec, support) {
    const { cells, dt } = spec;
    volumesOf(spec, support);
    if (dt !== undefined && cells === undefined)
      throw unexpected('method.dt', 'none without method.cells', dt);
  },

  async solve(spec, problem) {
    const volumes = volumesOf(spec, problem.support);
    volumes.checkRun?.(problem.experiment.goal === 'steady');
    if (spec.cells === undefined) return refineCells(spec, problem);
    if (spec.dt !== undefined && problem.experiment.goal === 'steady')
      throw unexpected('method.dt', 'none, since a steady solve takes no steps', spec.dt);
    checkMemory('method.cells', solveCostAt(spec, problem, spec.cells).bytes);
    const { method, label, setup } = rungAt(spec, problem, spec.cells);
    problem.meter.beginPass(label, 1);
    return fixedSolution(method, await attempt(problem, setup), remedyFor(volumes));
  },

  fieldLadder(spec, { support, stages }) {
    const volumes = volumesOf(spec, support);
    const { first, factor, steps } = volumes.inField;
    const ladder = deterministicLadder(spec, spec.cells === undefined, (level) => ({
      ...spec,
      ...volumes.defaults,
      cells:
        spec.cells ??
        evenCells(Math.min(LIMITS.volumeCells, first * firstCells(volumes, stages) * factor ** level)),
    }));
    return { ...ladder, ...steps };
  },

  createEngine(spec, request) {
    refuseUnusedTolerance(request, 'method.cells fixes the resolution of a finite-volume field');
    const volumes = volumesOf(spec, request.support);
    const usual = evenCells(clamp(volumes.inField.cells, FIELD_CELLS, LIMITS.volumeCells / 4));
    const { cells = usual, planar: isPlanar = false } = spec;
    const { settings, unknowns } = volumes.gridOf(cells, isPlanar);
    checkMemory('points and method.cells', 8 * unknowns * request.points);
    return new KernelEngine({ ...spec, ...volumes.defaults, cells }, remedyFor(volumes), settings, request);
  },
});

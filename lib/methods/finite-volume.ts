// Rods and fibres in latitude-longitude cells (Helzel and Otto, 2006). The method is of second order.
import type { z } from 'zod';

import { integerIn, planar, variant } from '../case/fields.js';
import { hasAxisZ } from '../gradient.js';
import { LIMITS } from '../limits.js';
import type { Stage } from '../models/model.js';
import type { Rods } from '../models/rods.js';
import type { Settings } from '../native/addon.js';
import { checkMemory } from '../native/kernel.js';
import { at, clamp } from '../numeric.js';
import { attempt, fixedSolution } from './attempt.js';
import { climb, type Rung } from './climb.js';
import { KernelEngine, deterministicLadder, refuseUnusedTolerance } from './kernel-engine.js';
import { defineMethod, type Problem, type Solution } from './method.js';
import { likelyRodDegree } from './rod-resolution.js';

const schema = variant('finite-volume', {
  cells: integerIn(4, LIMITS.volumeCells)
    .multipleOf(2, { error: 'an even number' })
    .optional()
    .describe('Cells in half a turn. Giving it fixes the resolution'),
  planar: planar.optional(),
});
type Spec = z.output<typeof schema>;

const FIELD_CELLS = 24;
const FEWEST_CELLS = 12;
/** At second order, a rung then has less than half the error of the one below. */
const GROWTH = { least: 1.5, most: 2.5 };
/** The most that one run may cost. Seconds are nominal. */
const RUN_SECONDS = 60;
const REMEDY = 'Shorten the time, lower the rate, or use method spectral';

const evenCells = (cells: number): number => 2 * Math.ceil(cells / 2);

/** @param isPlanar Whether z is an axis of every gradient. */
function gridOf(rods: Rods, cells: number, isPlanar: boolean): { settings: Settings; unknowns: number } {
  const isHalved = isPlanar && at(rods.start, 4) === 0 && at(rods.start, 5) === 0;
  const unknowns = rods.law.dim === 2 ? cells : (cells * cells) / (isHalved ? 2 : 1);
  // The waves round a ring, and with tubes the coupling of the rings.
  checkMemory('method.cells', 8 * cells * (4 * cells + (rods.law.tube ? unknowns / 4 : 0)));
  return { settings: { ...rods.settings, kernel: 'finite-volume', cells, planar: isHalved }, unknowns };
}

/** A peak must span a few cells before their error falls at its order. */
function firstCells(rods: Rods, stages: readonly Stage[]): number {
  return evenCells(clamp(likelyRodDegree(rods, stages, 3), FEWEST_CELLS, LIMITS.volumeCells / 2));
}

function rungAt(spec: Spec, { support, experiment }: Problem<'finite-volume'>, cells: number): Rung<Spec> {
  const isPlanar = experiment.stages.every(({ kappa }) => hasAxisZ(kappa));
  const { settings, unknowns } = gridOf(support, cells, isPlanar);
  const secondsPerStep = 2e-6 + unknowns * (1e-8 + 2e-10 * cells);
  const stepLimit = spec.cells === undefined ? RUN_SECONDS / secondsPerStep : LIMITS.flowSteps;
  return {
    method: { ...spec, cells },
    setup: { settings, stepLimit, steadySolve: 'none' },
    label: `finite-volume, ${cells} cells`,
    errorScale: cells ** -2,
  };
}

function refineCells(spec: Spec, problem: Problem<'finite-volume'>): Promise<Solution<Spec>> {
  let cells = firstCells(problem.support, problem.experiment.stages) / GROWTH.least;
  // A rung's bound is the error of the one below, so a long rung is followed by a short one.
  const next = (excess = 0): Rung<Spec> | string => {
    cells = evenCells(cells * clamp(Math.sqrt(1.2 * excess) / GROWTH.least, GROWTH.least, GROWTH.most));
    return cells <= LIMITS.volumeCells ? rungAt(spec, problem, cells) : 'more cells would be past the limit';
  };
  return climb({ given: spec, next, outgrowsDivergence: false, remedy: REMEDY }, problem);
}

export const finiteVolume = defineMethod({
  type: 'finite-volume',
  schema,
  summary: 'The Fokker-Planck equation of rods in cells on the circle or the sphere',
  defaultTolerance: 1e-2,
  finestTolerance: 1e-4,
  isSampled: false,
  isOnRequestOnly: true,

  async solve(spec, problem) {
    if (spec.cells === undefined) return refineCells(spec, problem);
    const { label, setup } = rungAt(spec, problem, spec.cells);
    problem.meter.beginPass(label, 1);
    return fixedSolution(spec, await attempt(problem, setup), REMEDY);
  },

  fieldLadder: (spec, { support, stages }) =>
    deterministicLadder(spec, spec.cells === undefined, (level) => {
      const cells = Math.min(LIMITS.volumeCells, firstCells(support, stages) * GROWTH.least ** level);
      return { ...spec, cells: spec.cells ?? evenCells(cells) };
    }),

  createEngine(spec, request) {
    refuseUnusedTolerance(request, 'method.cells fixes the resolution of a finite-volume field');
    const { cells = FIELD_CELLS, planar: isPlanar = false } = spec;
    const { settings, unknowns } = gridOf(request.support, cells, isPlanar);
    checkMemory('points and method.cells', 8 * unknowns * request.points);
    return new KernelEngine({ ...spec, cells }, REMEDY, settings, request);
  },
});

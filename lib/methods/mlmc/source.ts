// Runs batches of the levels of one hierarchy, each with noise of its own.
import type { Settings } from '../../native/addon.js';
import { Breakdown } from '../../native/kernel.js';
import { clamp } from '../../numeric.js';
import { attempt } from '../attempt.js';
import { groupCount } from '../brownian/sampler.js';
import type { Measurement } from '../measurement.js';
import type { Problem } from '../method.js';
import type { SteadySchedule } from '../rheometer.js';
import { Level, type Batch } from './level.js';

export interface Hierarchy {
  /** Those of level 0, but for `paths`. */
  settings: Settings;
  refinement: number;
  /** The weak order that theory gives. */
  order: number;
  /** For messages, and the limits of one batch and of a whole run. */
  bytesPerPath: number;
  stepCost: number;
  /** How a steady state is read at each level. */
  schedule?: (level: number, isPaired: boolean) => SteadySchedule & { headStart: number };
  /** A periodic measurement whose number of windows every batch repeats. */
  pattern?: Measurement | undefined;
}

/** Fewer samples would miss the rare large differences that make up most of a variance. */
const PILOT = { paths: 2048, values: 2 ** 16 };
const BATCH = { paths: 2 ** 20, bytes: 2 ** 27 };
/** In steps of a dumbbell: several minutes of one core. */
export const RUN_WORK = 1e11;

export type Rig = Omit<Problem<'mlmc'>, 'support'>;

export class LevelSource {
  readonly groups: number;
  #series: number;

  /** @param firstSeries Sources with different first series have independent noise. */
  constructor(
    readonly rig: Rig,
    readonly hierarchy: Hierarchy,
    firstSeries = 0,
  ) {
    this.groups = groupCount(rig.experiment.observations);
    this.#series = firstSeries;
  }

  /** The first samples of a level, which may be the lowest of a sum and so have no coarse partner. */
  async open(level: number, isPaired: boolean, paths = PILOT.paths): Promise<Level> {
    const affordable = 2 ** Math.floor(Math.log2((PILOT.values * 2) / this.rig.experiment.observations));
    // The largest power of two that divides the paths.
    const groups = Math.min(clamp(affordable, this.groups, PILOT.paths), paths & -paths);
    const first = Math.min(paths, PILOT.paths);
    const opened = new Level(await this.batch(level, isPaired, first, groups), this.groups);
    await this.extend(opened, level, isPaired, paths - first);
    return opened;
  }

  async extend(target: Level, level: number, isPaired: boolean, paths: number): Promise<void> {
    const most = Math.min(BATCH.paths, BATCH.bytes / this.hierarchy.bytesPerPath);
    const batchGroups = Math.max(1, Math.floor(most / this.groups));
    for (let left = Math.ceil(paths / this.groups); left > 0; left -= batchGroups) {
      target.add(await this.batch(level, isPaired, Math.min(left, batchGroups) * this.groups, this.groups));
    }
  }

  /** @throws {Breakdown} */
  async batch(level: number, isPaired: boolean, paths: number, groups: number): Promise<Batch> {
    const { settings: base, refinement, schedule, pattern, stepCost } = this.hierarchy;
    const { headStart = 0, ...steady } = schedule?.(level, isPaired) ?? {};
    const sides = isPaired ? 2 : 1;
    // Adaptive paths and their partners advance together, in one ensemble.
    const isJoint = base['sampler'] === 'adaptive-chains';
    const settings = {
      ...base,
      kernel: isPaired && !isJoint ? 'level' : 'brownian',
      series: this.#series++,
      split: refinement ** level,
      stride: isPaired ? refinement : 1,
      paths: isJoint ? sides * paths : paths,
      groups: isJoint ? sides * groups : groups,
      headStart,
    };
    const weights = new Float64Array(sides * groups).fill(1 / (sides * groups));
    const sampling = { weights, ...('delay' in steady && { schedule: steady }) };
    const stepLimit = (2 * RUN_WORK) / (stepCost * paths);
    this.rig.meter.beginPass(`mlmc, level ${level}, ${paths} paths`, paths > PILOT.paths ? 0.15 : 0.01);
    const outcome = await attempt(this.rig, { settings, stepLimit, sampling }, pattern);
    if (outcome instanceof Breakdown) throw outcome;
    const { measurement, steps, rejectedMoves } = outcome;
    const fineSteps = isPaired ? (steps * refinement) / (refinement + 1) : steps;
    return { measurement, paths, isPaired, steps, fineSteps, rejectedMoves };
  }
}

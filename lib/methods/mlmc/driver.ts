// Multilevel Monte Carlo (Giles, 2008): adds samples until the variance is epsilon² / 2, and levels until the
// bias is at most epsilon / sqrt(2). It knows nothing of what the levels sample.
import { LIMITS } from '../../limits.js';
import { at, sum } from '../../numeric.js';
import { Analysis, type Aim } from './analysis.js';
import type { Level, Statistics } from './level.js';
import { RUN_WORK, type LevelSource } from './source.js';

const FIRST_LEVELS = 3;
/** The variance that is aimed at. It is below the 1/2 allowed, so that one more round usually ends the run. */
const AIMED_VARIANCE = 0.47;
/** The variances of a pilot are too rough to spend everything on. */
const MOST_GROWTH = 200;
const MOST_DROPPED = 3;

export interface Run {
  analysis: Analysis;
  /** The level of the hierarchy that the sum starts from. */
  lowest: number;
  /** If the aim was out of reach: by what factor epsilon must grow, and why. */
  shortfall?: { factor: number; reason: string };
}

export class Driver {
  #levels: Level[] = [];
  #lowest = 0;

  constructor(
    readonly source: LevelSource,
    readonly aim: Aim,
  ) {}

  /** Samples exactly so many paths at each level. */
  async runFixed(levelPaths: readonly number[]): Promise<Run> {
    for (const paths of levelPaths) await this.#openLevel(paths);
    return { analysis: this.#analyse(), lowest: 0 };
  }

  /**
   * @param mayDropLevels Whether the sum may start above level 0, where that is cheaper.
   * @throws {Breakdown}
   */
  async run(mayDropLevels: boolean): Promise<Run> {
    while (this.#levels.length < FIRST_LEVELS) {
      await this.#openLevel();
      if (mayDropLevels && this.#levels.length === 2) await this.#dropIfCheaper();
    }
    for (;;) {
      const analysis = this.#analyse();
      const ending = (shortfall?: Run['shortfall']): Run => ({
        analysis,
        lowest: this.#lowest,
        ...(shortfall && { shortfall }),
      });
      if (analysis.variance > 1 / 2) {
        const wanted = analysis.samplesFor(AIMED_VARIANCE);
        const excess = this.#workOf(wanted) / RUN_WORK;
        if (excess > 1)
          return ending({ factor: Math.sqrt(excess), reason: 'the samples would cost too much' });
        await this.#grow(wanted, analysis.variance);
      } else if (analysis.bias > Math.SQRT1_2) {
        const finest = at(this.#levels, this.#levels.length - 1);
        const isTooDear = this.#levels.length === LIMITS.levels || this.#workOf([0], finest) > RUN_WORK;
        if (isTooDear)
          return ending({ factor: analysis.bias * Math.SQRT2, reason: 'a finer level would cost too much' });
        await this.#openLevel();
      } else {
        return ending();
      }
    }
  }

  #analyse(): Analysis {
    const { refinement, order } = this.source.hierarchy;
    // Rejected moves leave no more than the order 1/2.
    const hasRejections = this.#levels.some(
      ({ rejectedMoves }, i) => rejectedMoves > 0 && i >= this.#levels.length - 2,
    );
    return new Analysis(
      [...this.#levels],
      refinement,
      Math.min(order, hasRejections ? 0.5 : order),
      this.aim,
    );
  }

  async #openLevel(paths?: number): Promise<void> {
    const count = this.#levels.length;
    this.#levels.push(await this.source.open(this.#lowest + count, count > 0, paths));
  }

  /** The cost goes as the square of the sum of sqrt(V C), which a level 0 that couples badly raises. */
  async #dropIfCheaper(): Promise<void> {
    for (let dropped = 0; dropped < MOST_DROPPED; dropped++) {
      const analysis = this.#analyse();
      const [base, next] = [at(this.#levels, 0), at(this.#levels, 1)];
      const rootOf = (statistics: Statistics, cost: number): number =>
        Math.sqrt(analysis.worstVariance(statistics) * cost);
      // Starting higher also adds a level at the top, with about half the root of this difference.
      const withBase = rootOf(base.statistics, base.cost) + rootOf(next.statistics, next.cost) / 2;
      if (withBase <= rootOf(next.fineStatistics, next.fineCost)) return;
      this.#lowest++;
      this.#levels = [];
      await this.#openLevel();
      await this.#openLevel();
    }
  }

  /** In steps of a dumbbell, with a level above `finest` if that is given. */
  #workOf(samples: readonly number[], finest?: Level): number {
    const { stepCost, refinement } = this.source.hierarchy;
    const ofLevels = this.#levels.map((level, i) => Math.max(level.samples, samples[i] ?? 0) * level.cost);
    return stepCost * (sum(ofLevels) + (finest ? finest.samples * finest.cost * refinement : 0));
  }

  async #grow(wanted: readonly number[], variance: number): Promise<void> {
    // If no level is short of its share, the variances were misjudged, and all grow alike.
    const isMisjudged = this.#levels.every(({ samples }, i) => samples >= at(wanted, i));
    for (const [i, level] of this.#levels.entries()) {
      const goal = isMisjudged ? (level.samples * variance) / AIMED_VARIANCE : at(wanted, i);
      const paths = Math.min(goal, MOST_GROWTH * level.samples) - level.samples;
      await this.source.extend(level, this.#lowest + i, i > 0, paths);
    }
  }
}

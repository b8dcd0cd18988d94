// What the levels sampled so far say: their sum, its bias, and where further samples do most.
import { at, clamp, sum } from '../../numeric.js';
import { ratio, type Measurement } from '../measurement.js';
import type { Trace } from '../trace.js';
import { statisticsOf, type Level, type Statistics } from './level.js';

/** The error allowed in each entry of the statistics, given the present estimate. */
export type Aim = (estimate: Measurement) => (entry: number) => number;

/** Many entries are looked at together, so a mean must stand well clear of its noise. */
export const CLEAR = 4.5;
const LOWEST_ORDER = 0.5;
const ROUNDING_OF_MEANS = 1e-12;

export function largestOver(entries: number, valueOf: (entry: number) => number): number {
  let largest = 0;
  for (let entry = 0; entry < entries; entry++) largest = Math.max(largest, valueOf(entry));
  return largest;
}

/** The rate at which values fall from level to level, as a power of the refinement. It needs two above 0. */
export function fittedRate(values: readonly number[], refinement: number): number | null {
  const points = values.flatMap((value, level) => (value > 0 ? [{ level, log: Math.log(value) }] : []));
  if (points.length < 2) return null;
  const middle = sum(points.map(({ level }) => level)) / points.length;
  const slope =
    sum(points.map(({ level, log }) => (level - middle) * log)) /
    sum(points.map(({ level }) => (level - middle) ** 2));
  return -slope / Math.log(refinement);
}

/** Level 0 and the differences up to `levels`' last, group by group. */
export function summedTrace(levels: readonly Level[]): Trace {
  const total = at(levels, 0).difference.means();
  for (const level of levels.slice(1)) level.difference.addMeansTo(total);
  return total;
}

/** Variances and biases are on the scale of each entry's epsilon. */
export class Analysis {
  readonly estimate: Measurement;
  readonly epsilonOf: (entry: number) => number;
  readonly entries: number;
  /** Of the estimate, in its worst entry. */
  readonly variance: number;
  /** From the levels whose mean is clear of its noise, if there are two. */
  readonly measuredOrder: number | null;
  /** The order on which the bias is estimated. */
  readonly order: number;

  constructor(
    readonly levels: readonly Level[],
    readonly refinement: number,
    knownOrder: number,
    aim: Aim,
  ) {
    const trace = summedTrace(levels);
    this.estimate = at(levels, 0).reread(trace);
    this.epsilonOf = aim(this.estimate);
    const ofSum = statisticsOf(trace, 1);
    this.entries = ofSum.mean.length;
    this.variance = this.worstVariance(ofSum);

    const clearMeans = levels
      .slice(1)
      .map(({ statistics: { mean, variance }, samples }) =>
        this.#worst((i) =>
          Math.abs(at(mean, i)) > CLEAR * Math.sqrt(at(variance, i) / samples) + ROUNDING_OF_MEANS
            ? Math.abs(at(mean, i))
            : 0,
        ),
      );
    this.measuredOrder = fittedRate(clearMeans, refinement);
    this.order = Math.min(knownOrder, Math.max(LOWEST_ORDER, this.measuredOrder ?? 1));
  }

  /** Of the worst entry. */
  get bias(): number {
    const [last, before] = this.#finestMeans();
    return this.#worst((i) => this.biasFrom(at(last, i), at(before, i)));
  }

  /** The remainder of a geometric series, from the means of the two finest levels (Giles, 2008). */
  biasFrom(last: number, before: number): number {
    const gain = this.refinement ** this.order;
    return Math.max(Math.abs(last), Math.abs(before) / gain) / (gain - 1);
  }

  worstVariance({ variance }: Statistics): number {
    return this.#worst((i) => Math.sqrt(at(variance, i))) ** 2;
  }

  /**
   * The samples of each level that give the variance `wanted` at the least cost: they go as sqrt(V / C).
   * A heavy tail can hide from a small sample, so no V is taken to fall much faster than the steps allow.
   */
  samplesFor(wanted: number): number[] {
    const variances: number[] = [];
    for (const { statistics } of this.levels) {
      const floor =
        variances.length > 1 ? at(variances, variances.length - 1) / (2 * this.refinement ** 2) : 0;
      variances.push(Math.max(this.worstVariance(statistics), floor));
    }
    const roots = this.levels.map(({ cost }, level) => Math.sqrt(at(variances, level) * cost));
    // The levels may be worst in different entries, so their sum is scaled to what the estimate shows.
    const expected = sum(this.levels.map(({ samples }, level) => at(variances, level) / samples));
    const total = (sum(roots) * clamp(ratio(this.variance, expected), 0.5, 2)) / wanted;
    return this.levels.map(({ cost }, level) => Math.ceil((total * at(roots, level)) / cost));
  }

  /** With one level above 0, it stands for both. */
  #finestMeans(): [Float64Array, Float64Array] {
    const meanOf = (level: number): Float64Array => at(this.levels, Math.max(1, level)).statistics.mean;
    return [meanOf(this.levels.length - 1), meanOf(this.levels.length - 2)];
  }

  #worst(valueOf: (entry: number) => number): number {
    return largestOver(this.entries, (i) => ratio(valueOf(i), this.epsilonOf(i)));
  }
}

// The velocity gradients along some particle paths, each known at times of its own.
import { GRADIENT_SIZE, gradientFrom, strainRate, type Gradient } from '../../gradient.js';
import type { Stage } from '../../models/model.js';
import { at } from '../../numeric.js';
import { ROUNDING } from '../timing.js';

export interface Path {
  /** They never fall. Two that are equal make a jump. */
  times: Float64Array;
  /** times × 9. */
  kappa: Float64Array;
}

/** The place of the last time that is before `time`, or -1. */
function rowBefore(times: Float64Array, time: number): number {
  let [low, high] = [-1, times.length];
  while (high - low > 1) {
    const middle = (low + high) >>> 1;
    if ((times[middle] ?? NaN) < time) low = middle;
    else high = middle;
  }
  return low;
}

/** A path is at rest before its first time and after its last. */
export class Paths {
  /** @param isHeld Whether a row's gradient lasts until the next row. Otherwise it is linear between them. */
  constructor(
    readonly all: readonly Path[],
    readonly isHeld: boolean,
  ) {}

  get count(): number {
    return this.all.length;
  }

  get ends(): number[] {
    return this.all.map(({ times }) => at(times, times.length - 1));
  }

  inTimeUnit(unit: number): Paths {
    const scaled = ({ times, kappa }: Path): Path => ({
      times: times.map((time) => time / unit),
      kappa: kappa.map((rate) => rate * unit),
    });
    return new Paths(this.all.map(scaled), this.isHeld);
  }

  /** Paths × 9, just before `time`, or at time 0 just after it. A path that has ended keeps its last. */
  gradientsAt(time: number, gradients = new Float64Array(this.count * GRADIENT_SIZE)): Float64Array {
    gradients.fill(0);
    this.all.forEach(({ times, kappa }, path) => {
      const when = Math.min(time, at(times, times.length - 1));
      const row = rowBefore(times, Math.max(when * (1 - ROUNDING), Number.MIN_VALUE));
      if (row < 0 || row + 1 >= times.length) return;
      const [since, until] = [at(times, row), at(times, row + 1)];
      const share = this.isHeld ? 0 : Math.min(1, (when - since) / (until - since));
      addBetweenRows(kappa, row, 1 - share, share, gradients, path);
    });
    return gradients;
  }

  /**
   * Two constant gradients, for the halves of a step, that have the same integral and first moment as the true one.
   * That is the commutator-free Magnus step of order 4 (Blanes and Moan, 2006).
   */
  halvesOf(from: number, to: number, first: Float64Array, second: Float64Array): void {
    first.fill(0);
    second.fill(0);
    const [middle, length] = [(from + to) / 2, to - from];
    this.all.forEach(({ times, kappa }, path) => {
      for (let row = Math.max(0, rowBefore(times, from)); row + 1 < times.length; row++) {
        const [since, until] = [times[row] ?? NaN, times[row + 1] ?? NaN];
        if (since >= to) break;
        const [start, end] = [Math.max(since, from), Math.min(until, to)];
        if (end <= start) continue;
        // The mean and the first moment of the overlap's two hat functions.
        const weight = (end - start) / length;
        const offset = ((start + end) / 2 - middle) / length;
        const share = this.isHeld ? 0 : ((start + end) / 2 - since) / (until - since);
        const tilt = this.isHeld ? 0 : (weight * weight * (end - start)) / (12 * (until - since));
        const mean = [weight * (1 - share), weight * share] as const;
        const moment = [mean[0] * offset - tilt, mean[1] * offset + tilt] as const;
        addBetweenRows(kappa, row, mean[0] - 4 * moment[0], mean[1] - 4 * moment[1], first, path);
        addBetweenRows(kappa, row, mean[0] + 4 * moment[0], mean[1] + 4 * moment[1], second, path);
      }
    });
  }

  /** The strongest gradient before `end`, held until it has given the whole strain of its path. */
  hardestStage(end: number): Stage {
    let hardest = { kappa: gradientFrom(() => 0), omega: 0, duration: end };
    for (const { times, kappa } of this.all) {
      const gradientIn = (row: number): Gradient =>
        gradientFrom((i, j) => kappa[row * GRADIENT_SIZE + 3 * i + j] ?? NaN);
      const rows = Math.min(times.length, rowBefore(times, end) + 2);
      const rates = Float64Array.from({ length: rows }, (_, row) => strainRate(gradientIn(row)));
      const peak = rates.reduce((most, rate) => Math.max(most, rate), 0);
      if (peak <= strainRate(hardest.kappa)) continue;
      let strain = 0;
      for (let row = 1; row < rows; row++)
        strain += Math.max(at(rates, row - 1), at(rates, row)) * (at(times, row) - at(times, row - 1));
      const duration = Math.min(end, Math.max(1e-6 * end, strain / peak));
      hardest = { kappa: gradientIn(rates.indexOf(peak)), omega: 0, duration };
    }
    return hardest;
  }
}

function addBetweenRows(
  kappa: Float64Array,
  row: number,
  ofRow: number,
  ofNext: number,
  sums: Float64Array,
  path: number,
): void {
  for (let entry = 0; entry < GRADIENT_SIZE; entry++) {
    const place = row * GRADIENT_SIZE + entry;
    const value = ofRow * (kappa[place] ?? NaN) + ofNext * (kappa[place + GRADIENT_SIZE] ?? NaN);
    sums[path * GRADIENT_SIZE + entry] = (sums[path * GRADIENT_SIZE + entry] ?? NaN) + value;
  }
}

// A Poincaré section of the orientation's path: the states at which a mixture of its shear components peaks.
import type { Trace } from '../../methods/trace.js';
import { observableOf } from '../../models/reading.js';
import { at } from '../../numeric.js';

/** orientation.xy + xz / 2 + yz / 4. Any turn of the director changes it. */
const MIXTURE = [1, 0.5, 0.25].map((weight, i) => ({ observable: observableOf(1, 3 + i), weight }));
/** The samples on each side of a peak through which it is interpolated. */
const REACH = 6;
const NODES = Array.from({ length: 2 * REACH + 1 }, (_, i) => i - REACH);
/** Only peaks this near the top of the range count, since those in a flat trough come and go with rounding. */
const PROMINENCE = 0.3;

export interface Peak {
  time: number;
  height: number;
  /** The observables there. */
  state: number[];
}

/** The coefficients, from the constant up, of the polynomial that is 1 at each node and 0 at the others. */
const CARDINALS = NODES.map((node) =>
  NODES.filter((other) => other !== node).reduce(
    (product, other) =>
      [...product, 0].map((value, i) => ((product[i - 1] ?? 0) - other * value) / (node - other)),
    [1],
  ),
);

function valueAt(polynomial: readonly number[], x: number): number {
  return polynomial.reduceRight((total, coefficient) => total * x + coefficient, 0);
}

/** Where the polynomial through the heights peaks, within a sample of the middle one. */
function summitOf(heights: readonly number[]): number {
  const middle = at(heights, REACH);
  const slope = NODES.slice(1).map((_, power) =>
    CARDINALS.reduce(
      (total, cardinal, i) => total + (power + 1) * at(cardinal, power + 1) * (at(heights, i) - middle),
      0,
    ),
  );
  let [low, high] = [-1, 1];
  while (high - low > 1e-14) {
    if (valueAt(slope, (low + high) / 2) > 0) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return low;
}

export class Returns {
  readonly #peaks: Peak[] = [];
  readonly #troughs: { time: number; height: number }[] = [];
  /** The latest samples, as far back as an interpolation reaches. */
  #recent: { height: number; state: Float64Array }[] = [];

  /** Takes the samples that follow those before, the last of them at the time `end`. */
  add(trace: Trace, end: number, spacing: number): void {
    const samples = this.#recent;
    let lowest = Infinity;
    for (let row = 0; row < trace.length; row++) {
      const state = trace.slice(row, row + 1);
      let height = 0;
      for (const { observable, weight } of MIXTURE) height += weight * at(state, observable);
      lowest = Math.min(lowest, height);
      samples.push({ height, state });
    }
    this.#troughs.push({ time: end, height: lowest });
    for (let middle = REACH; middle + REACH < samples.length; middle++) {
      const { height } = at(samples, middle);
      if (!(height > at(samples, middle - 1).height && height >= at(samples, middle + 1).height)) continue;
      const around = samples.slice(middle - REACH, middle + REACH + 1);
      const offset = summitOf(around.map((sample) => sample.height));
      const weights = CARDINALS.map((cardinal) => valueAt(cardinal, offset));
      const interpolate = (valueOf: (sample: (typeof around)[number]) => number): number =>
        around.reduce((total, sample, i) => total + at(weights, i) * valueOf(sample), 0);
      this.#peaks.push({
        time: end + (middle + offset + 1 - samples.length) * spacing,
        height: interpolate((sample) => sample.height),
        state: Array.from({ length: trace.observables }, (_, i) =>
          interpolate((sample) => at(sample.state, i)),
        ),
      });
    }
    this.#recent = samples.slice(-2 * REACH);
  }

  /** The prominent peaks since a time, and the range of the heights. */
  since(time: number): { peaks: Peak[]; swing: number } {
    const peaks = this.#peaks.filter((peak) => peak.time >= time);
    const top = peaks.reduce((most, { height }) => Math.max(most, height), -Infinity);
    const swing =
      top - Math.min(...this.#troughs.filter((trough) => trough.time >= time).map(({ height }) => height));
    return { peaks: peaks.filter(({ height }) => height >= top - PROMINENCE * swing), swing };
  }
}

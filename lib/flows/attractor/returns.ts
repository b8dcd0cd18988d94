// A Poincaré section of the orientation's path: the states at which a mixture of its shear components peaks.
import type { Trace } from '../../methods/trace.js';
import { observableOf } from '../../models/reading.js';
import { at } from '../../numeric.js';

/** orientation.xy + xz / 2 + yz / 4. Any turn of the director changes it. */
const MIXTURE = [1, 0.5, 0.25].map((weight, i) => ({ observable: observableOf(1, 3 + i), weight }));
/** The samples on each side of a peak through which it is interpolated. */
const REACH = 6;
/** Only peaks this near the top of the range count, since those in a flat trough come and go with rounding. */
const PROMINENCE = 0.3;

export interface Peak {
  time: number;
  height: number;
  /** The observables there. */
  state: number[];
}

interface Sample {
  height: number;
  state: Float64Array;
}

/** For the nodes from -reach to reach: the coefficients of the polynomial that is 1 at each and 0 at the others. */
function cardinalsOf(reach: number): number[][] {
  const nodes = Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach);
  const timesRoot = (product: number[], node: number, root: number): number[] =>
    [...product, 0].map((value, i) => ((product[i - 1] ?? 0) - root * value) / (node - root));
  return nodes.map((node) =>
    nodes.filter((other) => other !== node).reduce((product, other) => timesRoot(product, node, other), [1]),
  );
}

const CARDINALS = { whole: cardinalsOf(REACH), shorter: cardinalsOf(REACH - 1) };

function valueAt(polynomial: readonly number[], x: number): number {
  return polynomial.reduceRight((total, coefficient) => total * x + coefficient, 0);
}

/** The peak of the polynomial through the samples. Its time is in spacings from the middle one. */
function summitOf(samples: readonly Sample[], cardinals: readonly number[][]): Peak {
  const interpolate = (weights: readonly number[], valueOf: (sample: Sample) => number): number =>
    samples.reduce((total, sample, i) => total + at(weights, i) * valueOf(sample), 0);
  const middle = at(samples, (samples.length - 1) / 2).height;
  const slope = samples.slice(1).map((_, power) => {
    const weights = cardinals.map((cardinal) => (power + 1) * at(cardinal, power + 1));
    return interpolate(weights, ({ height }) => height - middle);
  });
  let [low, high] = [-1, 1];
  while (high - low > 1e-14) {
    if (valueAt(slope, (low + high) / 2) > 0) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  const weights = cardinals.map((cardinal) => valueAt(cardinal, low));
  const state = Array.from(at(samples, 0).state, (_, i) =>
    interpolate(weights, (sample) => at(sample.state, i)),
  );
  return { time: low, height: interpolate(weights, ({ height }) => height), state };
}

export class Returns {
  readonly #peaks: Peak[] = [];
  readonly #troughs: { time: number; height: number }[] = [];
  /** The latest samples, as far back as an interpolation reaches. */
  #recent: Sample[] = [];
  #spacing = NaN;

  /**
   * Takes the samples that follow those before, the last of them at the time `end`.
   * @returns The state at their highest peak, by two interpolations, if they have one.
   */
  add(trace: Trace, end: number, spacing: number): [number[], number[]] | undefined {
    const samples = spacing === this.#spacing ? this.#recent : [];
    let lowest = Infinity;
    for (let row = 0; row < trace.length; row++) {
      const state = trace.slice(row, row + 1);
      let height = 0;
      for (const { observable, weight } of MIXTURE) height += weight * at(state, observable);
      lowest = Math.min(lowest, height);
      samples.push({ height, state });
    }
    this.#troughs.push({ time: end, height: lowest });

    let highest: { peak: Peak; around: Sample[] } | undefined;
    for (let middle = REACH; middle + REACH < samples.length; middle++) {
      const { height } = at(samples, middle);
      if (!(height > at(samples, middle - 1).height && height >= at(samples, middle + 1).height)) continue;
      const around = samples.slice(middle - REACH, middle + REACH + 1);
      const peak = summitOf(around, CARDINALS.whole);
      this.#peaks.push({ ...peak, time: end + (middle + peak.time + 1 - samples.length) * spacing });
      if (peak.height > (highest?.peak.height ?? -Infinity)) highest = { peak, around };
    }
    this.#recent = samples.slice(-2 * REACH);
    this.#spacing = spacing;
    return highest && [highest.peak.state, summitOf(highest.around.slice(1, -1), CARDINALS.shorter).state];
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

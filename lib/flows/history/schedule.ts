// The time steps through a history, at each level of refinement.
import { at, linspace } from '../../numeric.js';
import type { Paths } from './paths.js';

/** The first level has at least so many steps, and skips rows beyond so many. */
const FIRST_STEPS = { least: 32, most: 512 };
/** The material has forgotten all but e^-32 of what happened this many of its times ago. */
const LAYER_DOUBLINGS = 5;
/** Of the end time. Closer edges differ only by rounding. */
const CLOSEST = 1e-13;

function ascendingOnce(times: Float64Array): Float64Array {
  return times.sort().filter((time, i) => i === 0 || time !== times[i - 1]);
}

function joined(lists: readonly ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(lists.reduce((count, list) => count + list.length, 0));
  lists.reduce((first, list) => (all.set(list, first), first + list.length), 0);
  return ascendingOnce(all);
}

export class Schedule {
  /** Every level has these edges. */
  readonly #kept: Float64Array;
  readonly #rows: Float64Array;
  /** So many levels still skip rows. */
  readonly #skippingLevels: number;

  /** @param readings Where the material is read. The last is the end. */
  constructor(paths: Paths, readings: Float64Array, relaxationTime: number) {
    const end = at(readings, readings.length - 1);
    // Over a step far longer than its memory the material sees the wrong gradient, so steps shrink towards a reading.
    const layers = Array.from(readings).flatMap((time, i) =>
      Array.from({ length: LAYER_DOUBLINGS + 1 }, (_, n) => time - relaxationTime * 2 ** n).filter(
        (edge) => edge > (time + (readings[i - 1] ?? 0)) / 2,
      ),
    );
    const jumps = paths.all.map(({ times }) => times.filter((time, i) => i === 0 || time === times[i - 1]));
    const within = (times: Float64Array): Float64Array => times.filter((time) => time <= end);
    this.#kept = within(joined([readings, layers, linspace(0, end, FIRST_STEPS.least + 1), ...jumps]));
    this.#rows = within(joined(paths.all.map(({ times }) => times)));
    const most = Math.max(FIRST_STEPS.most, 2 * this.#kept.length);
    this.#skippingLevels = Math.max(0, Math.ceil(Math.log2(this.#rows.length / most)));
  }

  /** At most. */
  stepsAt(level: number): number {
    return (this.#kept.length + this.#rows.length / 2 ** this.#skippingLevels) * 2 ** level;
  }

  longestStepAt(level: number): number {
    const edges = this.#edgesOfRows(this.#skippingLevels);
    return edges.reduce((most, edge, i) => Math.max(most, edge - (edges[i - 1] ?? 0)), 0) / 2 ** level;
  }

  /** Each is [from, to]. Every level halves all the steps of the one below, or brings in the rows between them. */
  *steps(level: number): Generator<[number, number]> {
    const edges = this.#edgesOfRows(Math.max(0, this.#skippingLevels - level));
    const [end, longest] = [at(edges, edges.length - 1), this.longestStepAt(level)];
    const leastParts = 2 ** Math.max(0, level - this.#skippingLevels);
    for (let i = 1; i < edges.length; i++) {
      const [from, to] = [at(edges, i - 1), at(edges, i)];
      const parts =
        to - from < CLOSEST * end ? 1 : Math.max(leastParts, Math.ceil((to - from) / longest - 1e-9));
      const edgeAt = (part: number): number => (part === parts ? to : from + ((to - from) * part) / parts);
      for (let part = 0; part < parts; part++) yield [edgeAt(part), edgeAt(part + 1)];
    }
  }

  #edgesOfRows(halvings: number): Float64Array {
    return joined([this.#kept, this.#rows.filter((_, row) => row % 2 ** halvings === 0)]);
  }
}

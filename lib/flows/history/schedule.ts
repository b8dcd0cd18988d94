// The time steps through a history, at each level of refinement.
import { GRADIENT_SIZE } from '../../gradient.js';
import { at, joined, largestMagnitude, linspace } from '../../numeric.js';
import type { Path, Paths } from './paths.js';

/** The first level has at least so many steps. */
const LEAST_STEPS = 32;
/** Up to so many rows, or twice the longest path's, each is an edge. */
const FEW_ROWS = 512;
/** The material has forgotten all but e^-32 of what happened this many of its times ago. */
const LAYER_DOUBLINGS = 5;
/** Of the end time. Closer edges differ only by rounding. */
const CLOSEST = 1e-13;

function ascendingOnce(lists: readonly ArrayLike<number>[]): Float64Array {
  const times = joined(lists).sort();
  return times.filter((time, i) => i === 0 || time !== times[i - 1]);
}

/** The times of a path's rows, but for those within a stretch of constant gradient. */
function knotsOf({ times, kappa }: Path): Float64Array {
  const repeats = (row: number): boolean =>
    kappa
      .subarray(row * GRADIENT_SIZE, (row + 1) * GRADIENT_SIZE)
      .every((rate, entry) => rate === kappa[(row - 1) * GRADIENT_SIZE + entry]);
  return times.filter((_, row) => row + 1 === times.length || !repeats(row) || !repeats(row + 1));
}

/**
 * Edges that leave no step with two knots of one path inside it. A step that had them could average away what lies
 * between, and so could its halves: two levels would then agree, and both be wrong.
 */
function edgesAmong(knots: readonly Float64Array[]): Float64Array {
  const all = ascendingOnce(knots);
  if (all.length <= Math.max(FEW_ROWS, 2 * largestMagnitude(knots.map(({ length }) => length)))) return all;
  // The fewest that touch every gap between knots: the end of each gap that none has touched yet.
  const gaps = knots.flatMap((times) =>
    Array.from(times.subarray(1), (to, i) => ({ from: at(times, i), to })),
  );
  const edges = [0];
  for (const { from, to } of gaps.sort((a, b) => a.to - b.to)) {
    if (at(edges, edges.length - 1) < from) edges.push(to);
  }
  return Float64Array.from(edges);
}

export class Schedule {
  /** Of the first level. */
  readonly #edges: Float64Array;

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
    const [even, ofRows] = [linspace(0, end, LEAST_STEPS + 1), edgesAmong(paths.all.map(knotsOf))];
    this.#edges = ascendingOnce([readings, layers, even, ofRows, ...jumps]).filter((time) => time <= end);
  }

  /** At most. */
  stepsAt(level: number): number {
    return this.#edges.length * 2 ** level;
  }

  longestStepAt(level: number): number {
    const edges = this.#edges;
    return edges.reduce((most, edge, i) => Math.max(most, edge - (edges[i - 1] ?? 0)), 0) / 2 ** level;
  }

  /** Each is [from, to]. Every level halves all the steps of the one below. */
  *steps(level: number): Generator<[number, number]> {
    const edges = this.#edges;
    const end = at(edges, edges.length - 1);
    for (let i = 1; i < edges.length; i++) {
      const [from, to] = [at(edges, i - 1), at(edges, i)];
      const parts = to - from < CLOSEST * end ? 1 : 2 ** level;
      const edgeAt = (part: number): number => (part === parts ? to : from + ((to - from) * part) / parts);
      for (let part = 0; part < parts; part++) yield [edgeAt(part), edgeAt(part + 1)];
    }
  }
}

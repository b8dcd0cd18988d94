// The samples of one level, gathered batch by batch.
import { COMPONENTS } from '../../gradient.js';
import { at } from '../../numeric.js';
import type { Measurement } from '../measurement.js';
import { Trace } from '../trace.js';

/** One run of a level. Its replicas are groups of equal size: the fine ones, and then any coarse partners. */
export interface Batch {
  measurement: Measurement;
  paths: number;
  isPaired: boolean;
  /** Of one sample. */
  steps: number;
  fineSteps: number;
  rejectedMoves: number;
}

/** Of each entry: every observable at every time, followed by N1 and N2 at the end. */
export interface Statistics {
  mean: Float64Array;
  /** Of one sample. */
  variance: Float64Array;
}

/** Sums over the paths of each group, laid out as a trace is. */
class GroupSums {
  readonly #sums: Trace;
  #paths = 0;

  constructor({ length, observables }: Trace, groups: number) {
    this.#sums = new Trace(length, new Float64Array(groups).fill(1 / groups), observables);
  }

  /** Adds factor × `count` replicas of a trace from `first` on. They fold into the groups in turn. */
  add(trace: Trace, first: number, count: number, factor: number): void {
    const { values, weights, observables } = this.#sums;
    const width = weights.length * observables;
    const source = trace.values;
    for (let time = 0; time < trace.length; time++) {
      for (let folded = 0; folded < count; folded += weights.length) {
        const from = (time * trace.weights.length + first + folded) * observables;
        for (let i = 0, to = time * width; i < width; i++, to++)
          values[to] = (values[to] ?? 0) + factor * (source[from + i] ?? NaN);
      }
    }
  }

  countPaths(paths: number): void {
    this.#paths += paths;
  }

  /** Adds each group's mean to a trace of the same layout. */
  addMeansTo({ values }: Trace): void {
    const scale = this.#sums.weights.length / this.#paths;
    const sums = this.#sums.values;
    for (let i = 0; i < values.length; i++) values[i] = (values[i] ?? 0) + scale * (sums[i] ?? NaN);
  }

  means(): Trace {
    const { length, weights, observables } = this.#sums;
    const trace = new Trace(length, weights, observables);
    this.addMeansTo(trace);
    return trace;
  }

  statistics(): Statistics {
    return statisticsOf(this.means(), this.#paths);
  }
}

/** @param paths The samples that the trace's groups hold between them. */
export function statisticsOf(trace: Trace, paths: number): Statistics {
  const { mean, standardError } = trace.estimates();
  const differences = [0, 1].map((first) => {
    trace.add(trace.length - 1, first, 1);
    trace.add(trace.length - 1, first + 1, -1);
    return trace.takeEstimate();
  });
  return {
    mean: Float64Array.from([...mean, ...differences.map(({ value }) => value)]),
    variance: Float64Array.from(
      [...standardError, ...differences.map((estimate) => estimate.standardError)],
      (error) => paths * error * error,
    ),
  };
}

/** Of each component of the stress at the end. A mean of n samples has 1 / n of their excess kurtosis. */
function kurtosesOf({ measurement: { trace }, paths, isPaired }: Batch): number[] {
  const groups = trace.weights.length / (isPaired ? 2 : 1);
  const values = trace.slice(trace.length - 1, trace.length);
  return COMPONENTS.map((_, component) => {
    const valueOf = (replica: number): number => at(values, replica * trace.observables + component);
    const samples = Float64Array.from(
      { length: groups },
      (__, i) => valueOf(i) - (isPaired ? valueOf(groups + i) : 0),
    );
    const mean = samples.reduce((total, value) => total + value, 0) / groups;
    const moment = (power: number): number =>
      samples.reduce((total, value) => total + (value - mean) ** power, 0) / groups;
    return moment(2) > 0 ? Math.max(1, 3 + (paths / groups) * (moment(4) / moment(2) ** 2 - 3)) : 0;
  });
}

export class Level {
  /** Fine less coarse; the fine paths alone; and where a state is waited for, its last change. */
  readonly difference: GroupSums;
  readonly fine: GroupSums;
  readonly drift: GroupSums | undefined;
  /** From the first batch, whose groups are single paths where memory allows. */
  readonly kurtoses: number[];
  readonly reread: Measurement['reread'];
  readonly fineCost: number;
  samples = 0;
  rejectedMoves = 0;
  #steps = 0;
  #statistics: { difference?: Statistics; fine?: Statistics } = {};

  constructor(first: Batch, groups: number) {
    const { trace, settling, reread } = first.measurement;
    this.difference = new GroupSums(trace, groups);
    this.fine = first.isPaired ? new GroupSums(trace, groups) : this.difference;
    this.drift = settling && !first.isPaired ? new GroupSums(trace, groups) : undefined;
    this.kurtoses = kurtosesOf(first);
    this.reread = reread;
    this.fineCost = first.fineSteps;
    this.add(first);
  }

  /** The steps of one sample. */
  get cost(): number {
    return this.#steps / this.samples;
  }

  get statistics(): Statistics {
    return (this.#statistics.difference ??= this.difference.statistics());
  }

  get fineStatistics(): Statistics {
    return (this.#statistics.fine ??= this.fine.statistics());
  }

  add({ measurement: { trace, settling }, paths, isPaired, steps, rejectedMoves }: Batch): void {
    const groups = trace.weights.length / (isPaired ? 2 : 1);
    const groupSize = paths / groups;
    for (const sums of new Set([this.difference, this.fine, this.drift])) {
      sums?.add(trace, 0, groups, groupSize);
      sums?.countPaths(paths);
    }
    if (isPaired) this.difference.add(trace, groups, groups, -groupSize);
    if (settling) this.drift?.add(settling.earlier.trace, 0, groups, -groupSize);
    this.samples += paths;
    this.rejectedMoves += rejectedMoves;
    this.#steps += paths * steps;
    this.#statistics = {};
  }
}

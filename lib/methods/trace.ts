import { COMPONENTS } from '../gradient.js';

/** The stress and the microstructure. */
export const TENSORS = 2;
export const OBSERVABLES = TENSORS * COMPONENTS.length;

export interface Estimate {
  value: number;
  standardError: number;
}

/**
 * Both tensors at several times, for each replica. A replica is an independent group of sample paths; a
 * deterministic method has one. Any linear function of a trace gets its standard error from their spread,
 * which allows for every correlation between times and components.
 */
export class Trace {
  /** times × replicas × observables */
  readonly values: Float64Array;
  readonly #perReplica: Float64Array;

  /** @param weights Each replica's share of the paths. */
  constructor(
    readonly length: number,
    readonly weights: Float64Array,
  ) {
    this.values = new Float64Array(length * weights.length * OBSERVABLES);
    this.#perReplica = new Float64Array(weights.length);
  }

  /** The values of times `from` up to `to`. */
  slice(from: number, to: number): Float64Array {
    const stride = this.weights.length * OBSERVABLES;
    return this.values.subarray(from * stride, to * stride);
  }

  /** The average of `repeats` consecutive traces of equal length that this one holds. */
  averageOf(repeats: number): Trace {
    const average = new Trace(this.length / repeats, this.weights);
    const { values } = average;
    for (let i = 0; i < this.values.length; i++) {
      const target = i % values.length;
      values[target] = (values[target] ?? 0) + (this.values[i] ?? NaN) / repeats;
    }
    return average;
  }

  /** Adds factor × an observable at one time to the combination that `takeEstimate` returns. */
  add(time: number, observable: number, factor: number): void {
    const sums = this.#perReplica;
    const first = time * sums.length * OBSERVABLES + observable;
    for (let replica = 0; replica < sums.length; replica++) {
      sums[replica] = (sums[replica] ?? 0) + factor * (this.values[first + replica * OBSERVABLES] ?? NaN);
    }
  }

  /** The mean and standard error of what has been added since the last call. */
  takeEstimate(): Estimate {
    const sums = this.#perReplica;
    // Summing deviations from the first replica keeps a value that they all share exact.
    const first = sums[0] ?? NaN;
    let value = first;
    for (let i = 1; i < sums.length; i++) value += (this.weights[i] ?? NaN) * ((sums[i] ?? NaN) - first);
    let variance = 0;
    for (let i = 0; i < sums.length; i++) {
      variance += (this.weights[i] ?? NaN) * ((sums[i] ?? NaN) - value) ** 2;
      sums[i] = 0;
    }
    return { value, standardError: sums.length > 1 ? Math.sqrt(variance / (sums.length - 1)) : 0 };
  }
}

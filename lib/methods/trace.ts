export interface Estimate {
  value: number;
  standardError: number;
}

/**
 * The tensors at several times, for each replica. A replica is an independent group of sample paths; a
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
    readonly observables: number,
  ) {
    this.values = new Float64Array(length * weights.length * observables);
    this.#perReplica = new Float64Array(weights.length);
  }

  /** The values of times `from` up to `to`. */
  slice(from: number, to: number): Float64Array {
    const stride = this.weights.length * this.observables;
    return this.values.subarray(from * stride, to * stride);
  }

  /** The average of `repeats` consecutive traces of equal length that this one holds. */
  averageOf(repeats: number): Trace {
    const average = new Trace(this.length / repeats, this.weights, this.observables);
    const { values } = average;
    const source = this.values;
    for (let first = 0; first < source.length; first += values.length) {
      for (let i = 0; i < values.length; i++)
        values[i] = (values[i] ?? 0) + (source[first + i] ?? NaN) / repeats;
    }
    return average;
  }

  /** The mean and the standard error of every observable at every time. */
  estimates(): { mean: Float64Array; standardError: Float64Array } {
    const standardError = new Float64Array(this.length * this.observables);
    if (this.weights.length === 1) return { mean: this.values.slice(), standardError };
    const mean = standardError.slice();
    for (let i = 0; i < mean.length; i++) {
      this.add(Math.floor(i / this.observables), i % this.observables, 1);
      const estimate = this.takeEstimate();
      mean[i] = estimate.value;
      standardError[i] = estimate.standardError;
    }
    return { mean, standardError };
  }

  /** Adds factor × an observable at one time to the combination that `takeEstimate` returns. */
  add(time: number, observable: number, factor: number): void {
    const sums = this.#perReplica;
    const { values, observables } = this;
    const first = time * sums.length * observables + observable;
    for (let replica = 0; replica < sums.length; replica++) {
      sums[replica] = (sums[replica] ?? 0) + factor * (values[first + replica * observables] ?? NaN);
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

// The longest relaxation time, from the slope of the logarithm of the anisotropy late in a relaxation
// (Somasi et al., 2002, section 4.3).
import { InputError } from '../errors.js';
import { COMPONENTS } from '../gradient.js';
import type { Measurement, Quantity } from '../methods/measurement.js';
import type { Trace } from '../methods/trace.js';
import type { Model, Stage } from '../models/model.js';
import { observableOf, type Terms } from '../models/reading.js';
import { at, clamp, largestMagnitude, linspace, sum } from '../numeric.js';
import { quantityOf } from './readings.js';

const TIMES = 129;
/**
 * The window, in shares of the first anisotropy. It opens at under a third of the first extension, where the
 * faster modes are gone. If the anisotropy comes within so many standard errors of 0 it closes there, and opens
 * earlier to keep its usual decay.
 */
const WINDOW = {
  opens: 0.05,
  opensAtMost: 0.3,
  closes: 1e-4,
  standardErrors: 15,
  leastTimes: 8,
  leastDecay: 2,
  usualDecay: 20,
};
/** No logarithm is trusted beyond this, so that the earliest times do not outweigh the rest. */
const LEAST_LOG_ERROR = 0.01;
/** The tail is faint, so the tolerance itself would take far more paths than the tensors need. */
const LOOSENESS = 5;

interface Point {
  row: number;
  time: number;
  signal: number;
  noise: number;
}

export class TailFit {
  readonly times: Float64Array;
  /** The end-to-end tensor, in which the slowest mode has the greatest share. */
  readonly #tensor: number;

  constructor(
    readonly model: Model,
    stages: readonly Stage[],
    end: number,
  ) {
    const last = at(stages, stages.length - 1);
    if (largestMagnitude(last.kappa) > 0) {
      throw new InputError(
        'observe',
        'longestRelaxationTime needs a flow that ends at rest. Use flow rest with initial stretched, or steps',
      );
    }
    this.times = linspace(Math.max(0, end - last.duration), end, TIMES);
    this.#tensor = model.microstructure?.length ?? 0;
  }

  /** @param rows Where `times` lie in the trace. */
  read(trace: Trace, rows: Int32Array): Pick<Measurement, 'final' | 'warnings'> {
    const { terms, atRest } = this.#anisotropy(trace, at(rows, 0));
    const points = Array.from(rows, (row, i): Point => {
      const { value, standardError } = quantityOf(trace, { terms }, [[row, 1]]);
      return { row, time: at(this.times, i), signal: value - atRest, noise: standardError };
    });
    const first = at(points, 0).signal;
    const isLost = ({ signal, noise }: Point): boolean =>
      signal <= Math.max(WINDOW.standardErrors * noise, WINDOW.closes * first, 1e-20);
    const closing = points.findIndex(isLost);
    const clear = closing < 0 ? points : points.slice(0, closing);
    const lostShare = (points[closing]?.signal ?? 0) / first;
    const opens = clamp(WINDOW.usualDecay * lostShare, WINDOW.opens, WINDOW.opensAtMost);
    const opening = clear.findIndex(({ signal }) => signal <= opens * first);
    const window = opening < 0 ? [] : clear.slice(opening);
    const [from, to] = [window[0], window.at(-1)];
    if (!from || !to || window.length < WINDOW.leastTimes || from.signal < WINDOW.leastDecay * to.signal) {
      const isCoarse = closing >= 0 && closing < TIMES / 4 && clear.length > 0;
      const remedy =
        closing < 0
          ? 'Lengthen the time'
          : isCoarse
            ? 'Shorten the time'
            : 'Stretch the molecules further, or lower the tolerance';
      return {
        final: {},
        warnings: [`longestRelaxationTime is left out: too little of the tail was seen. ${remedy}.`],
      };
    }

    // A stretched spring is stiffer, which bends the logarithm in proportion to the anisotropy that is left.
    const straight = fit(trace, terms, window);
    const bent = fit(trace, terms, window, (time) => Math.exp((from.time - time) / straight.value));
    const later = fit(trace, terms, window.slice(Math.floor(window.length / 2)));
    // What the bend leaves out is taken to be no more than what it changed.
    const ownError = largestMagnitude([straight, later].map(({ value }) => value - bent.value));
    const moment = (time: number): Quantity => ({ value: time, standardError: 0, tensor: 0, gain: 0 });
    return {
      final: {
        longestRelaxationTime: { ...bent, ownError, looseness: LOOSENESS },
        'longestRelaxationTime.fitFrom': moment(from.time),
        'longestRelaxationTime.fitTo': moment(to.time),
      },
      warnings: [],
    };
  }

  /** The tensor's part along its own deviation as the relaxation starts. In one dimension that is its excess. */
  #anisotropy(trace: Trace, row: number): { terms: Terms; atRest: number } {
    const { dim, microstructure = [] } = this.model;
    const observables = COMPONENTS.map((_, i) => observableOf(this.#tensor, i));
    const start = observables.map(
      (observable) => quantityOf(trace, { terms: [[observable, 1]] }, [[row, 1]]).value,
    );
    const mean = dim === 1 ? at(microstructure, this.#tensor - 1).atRest : sum(start.slice(0, dim)) / dim;
    const deviation = start.map((value, i) => (i < dim ? value - mean : 2 * value));
    const size = largestMagnitude(deviation) || 1;
    const terms = observables.map((observable, i) => [observable, at(deviation, i) / size] as const);
    return { terms, atRest: dim === 1 ? (mean * at(deviation, 0)) / size : 0 };
  }
}

/**
 * Minus the inverse of the weighted least-squares slope. Its errors are those of its tangent in the trace.
 * @param bend A further function of time, any multiple of which may be part of the logarithm.
 */
function fit(
  trace: Trace,
  terms: Terms,
  points: readonly Point[],
  bend?: (time: number) => number,
): Quantity {
  const weights = points.map(({ signal, noise }) => 1 / ((noise / signal) ** 2 + LEAST_LOG_ERROR ** 2));
  const product = (a: readonly number[], b: readonly number[]): number =>
    sum(weights.map((weight, i) => weight * at(a, i) * at(b, i)));
  const without = (values: readonly number[], other: readonly number[]): number[] => {
    const share = product(values, other) / product(other, other);
    return values.map((value, i) => value - share * at(other, i));
  };
  const ones = points.map(() => 1);
  const centred = (valueAt: (time: number) => number): number[] =>
    without(
      points.map(({ time }) => valueAt(time)),
      ones,
    );
  // The slope is set by the part of the time that the other functions cannot follow (Frisch and Waugh, 1933).
  const times = centred((time) => time);
  const lever = bend ? without(times, centred(bend)) : times;
  const spread = product(lever, lever);
  const shares = lever.map((arm, i) => (arm * at(weights, i)) / spread);
  const value = -1 / sum(points.map(({ signal }, i) => at(shares, i) * Math.log(signal)));
  const tangent = points.map(({ row, signal }, i) => [row, (value ** 2 * at(shares, i)) / signal] as const);
  return { ...quantityOf(trace, { terms }, tangent), value };
}

// The readings of one experiment at one resolution, and how two of them are compared.
import { COMPONENTS } from '../gradient.js';
import { at, difference, largestMagnitude } from '../numeric.js';
import type { Density } from './distribution.js';
import type { KernelLog } from './rheometer.js';
import type { Estimate, Trace } from './trace.js';

/** One number of `final`. */
export interface Quantity extends Estimate {
  /** The tensor that it is computed from, and the most by which it magnifies an error in that tensor. */
  tensor: number;
  gain: number;
  /** An error that the tensors do not bound: of its quadrature over a period, or of its curvature under noise. */
  ownError?: number;
  /** For a fitted value, which the tensors do not bound: its noise may be so many tolerances of itself. */
  looseness?: number;
}

export interface Measurement {
  isSampled: boolean;
  time: Float64Array;
  /** Only the run that becomes the result needs these. */
  series: () => Record<string, Float64Array>;
  final: Record<string, Quantity>;
  /** The tensors at every time observed, the end last: times × observables. */
  history: Float64Array;
  historyStandardError: Float64Array;
  /** The size of each tensor: its largest component at any time, and what the tolerance is relative to. */
  peak: number[];
  scale: number[];
  /** The solver's own estimate of the absolute error in the first two tensors. */
  solverError: number[];
  warnings: string[];
  /** What it was read from, and the same reading of another such trace. */
  trace: Trace;
  reread: (trace: Trace) => Measurement;
  /** Of rods in a constant flow: their motion, its period, and its relative distance from the limit. */
  regime?: string;
  period?: number;
  remainder?: number;
  density?: Density;
  log?: KernelLog;
  /** Where a state was reached by waiting: the number of windows, and the readings of the last but one. */
  settling?: { windows: number; earlier: Measurement };
}

export function tensorOf(index: number, tensors = Infinity): number {
  return Math.floor(index / COMPONENTS.length) % tensors;
}

/** Where the last time starts in the history. */
export function firstOfEnd({ history, trace }: Measurement): number {
  return history.length - trace.observables;
}

/** The size of each tensor in the given part of a history. */
export function tensorSizes(history: Float64Array, tensors: number): number[] {
  const sizes = new Array<number>(tensors).fill(0);
  for (let first = 0; first < history.length; first += COMPONENTS.length) {
    const tensor = tensorOf(first, tensors);
    let size = sizes[tensor] ?? NaN;
    for (let i = first; i < first + COMPONENTS.length; i++)
      size = Math.max(size, Math.abs(history[i] ?? NaN));
    sizes[tensor] = size;
  }
  return sizes;
}

export function ratio(error: number, scale: number): number {
  return error <= 0 ? 0 : error / scale;
}

/**
 * The largest of the errors that `errorAt` gives for the entries of the history: at the end relative to the
 * scale, and before it relative to the peak.
 */
export function worstRelative(measurement: Measurement, errorAt: (index: number) => number): number {
  const { history, peak, scale } = measurement;
  const end = firstOfEnd(measurement);
  let worst = 0;
  for (let i = 0; i < history.length; i++) {
    worst = Math.max(worst, ratio(errorAt(i), at(i < end ? peak : scale, tensorOf(i, peak.length))));
  }
  return worst;
}

export function historyGap(first: Measurement, second: Measurement, index: number): number {
  return Math.abs((first.history[index] ?? NaN) - (second.history[index] ?? NaN));
}

/**
 * The error of a density over its peak. Its difference from a coarser one is the error of that, on which it is taken
 * to have gained a quarter.
 */
export function densityError({ density: own }: Measurement, { density: coarser }: Measurement): number {
  if (!own || !coarser) return 0;
  if (own.axes.x?.[0] !== coarser.axes.x?.[0]) return 1;
  const gap = largestMagnitude(difference(own.density, coarser.density));
  return 3 * ratio(gap, largestMagnitude(own.density));
}

/** A density of directions converges more slowly than its moments. It is held to so many tolerances of its peak. */
export const DENSITY_LOOSENESS = 100;

/** That of stretched springs has half the digits of its moments, and is held to 30 √tolerance. */
function densityShare(measurement: Measurement, coarser: Measurement): number {
  const error = densityError(measurement, coarser);
  return measurement.density?.axes.x ? (error / 30) ** 2 : error / DENSITY_LOOSENESS;
}

export function relativeDifference(measurement: Measurement, other: Measurement): number {
  if (measurement.regime !== other.regime || measurement.history.length !== other.history.length) return 1;
  return Math.max(
    worstRelative(measurement, (i) => historyGap(measurement, other, i)),
    Math.abs((other.period ?? 1) / (measurement.period ?? 1) - 1),
    densityShare(measurement, other),
  );
}

export function mapFinal(
  measurement: Measurement,
  valueOf: (quantity: Quantity, key: string) => number,
): Record<string, number> {
  return Object.fromEntries(
    Object.entries(measurement.final).map(([key, quantity]) => [key, valueOf(quantity, key)]),
  );
}

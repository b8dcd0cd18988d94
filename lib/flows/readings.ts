// From a trace of the tensors to the named quantities of a result.
import { COMPONENTS } from '../gradient.js';
import { tensorOf, tensorSizes, type Measurement, type Quantity } from '../methods/measurement.js';
import type { Trace } from '../methods/trace.js';
import type { Model } from '../models/model.js';
import { observableOf, valueOfReading, type Reading, type Terms } from '../models/reading.js';
import { at, sum } from '../numeric.js';
import { STRESS } from './flow.js';

function difference(key: string, first: number, second: number): Reading {
  const terms = [[first, 1] as const, [second, -1] as const];
  return { key, terms };
}

export const FIRST_NORMAL_DIFFERENCE = difference('N1', STRESS.xx, STRESS.yy);

export function readingsOf(model: Model, ofFlow: readonly Reading[]): Reading[] {
  if (!model.microstructure) return [];
  const componentsOf = (name: string, tensor: number): Reading[] =>
    COMPONENTS.flatMap((component, i) =>
      component.column < model.dim
        ? [{ key: `${name}.${component.name}`, terms: [[observableOf(tensor, i), 1] as const] }]
        : [],
    );
  const normalDifferences = [FIRST_NORMAL_DIFFERENCE, difference('N2', STRESS.yy, STRESS.zz)];
  return [
    ...componentsOf('stress', 0),
    ...normalDifferences.slice(0, model.dim - 1),
    ...ofFlow,
    ...model.microstructure.flatMap(({ name }, i) => componentsOf(name, 1 + i)),
    ...model.observed,
  ];
}

/** A reading summed over rows of a trace, each with its weight. */
export function quantityOf(
  trace: Trace,
  { terms }: Pick<Reading, 'terms'>,
  weightedRows: readonly (readonly [row: number, weight: number])[],
): Quantity {
  for (const [row, weight] of weightedRows) {
    for (const [observable, factor] of terms) trace.add(row, observable, weight * factor);
  }
  const magnitudes = (pairs: Terms): number => sum(pairs.map(([, factor]) => Math.abs(factor)));
  const gain = magnitudes(terms) * magnitudes(weightedRows);
  const { value, standardError } = trace.takeEstimate();
  return { value, standardError, tensor: tensorOf(at(terms, 0)[0]), gain };
}

/** The times to report, and where each lies in a trace. */
export interface Outputs {
  time: Float64Array;
  rows: Int32Array;
}

export const NO_OUTPUTS: Outputs = { time: new Float64Array(0), rows: new Int32Array(0) };

/** Merges the output times with others that an experiment needs for itself. */
export function mergeTimes(
  time: Float64Array,
  others: Iterable<number>,
): { times: Float64Array; outputs: Outputs } {
  const times = Float64Array.from(new Set([...time, ...others])).sort();
  return { times, outputs: { time, rows: rowsOf(time, times) } };
}

/** The place in `times` of each of `wanted`. Both ascend. */
export function rowsOf(wanted: Float64Array, times: Float64Array): Int32Array {
  let row = 0;
  return Int32Array.from(wanted, (time) => (row = times.indexOf(time, row)));
}

/**
 * When a tensor has relaxed away, or passes through zero at the end, the tolerance is relative to this share
 * of its peak instead. Sampling noise does not relax with the stress, so it needs a larger share.
 */
export function scaleFloor(isSampled: boolean): number {
  return isSampled ? 0.1 : 1e-3;
}

/** What noise of three standard errors in each observable adds to a reading that is not linear. */
function curvatureError(reading: Reading, values: Float64Array, standardErrors: Float64Array): number {
  const movedBy = (moved: number, shift: number): number =>
    valueOfReading(reading, (i) => at(values, i) + (i === moved ? shift : 0));
  const bendAlong = ([observable]: Terms[number]): number => {
    const reach = 3 * at(standardErrors, observable);
    return (
      reach &&
      Math.abs((movedBy(observable, reach) + movedBy(observable, -reach)) / 2 - movedBy(observable, 0))
    );
  };
  return Math.hypot(...reading.terms.map(bendAlong));
}

function seriesOf(
  reading: Reading,
  history: Float64Array,
  observables: number,
  rows: Int32Array,
): Float64Array {
  const series = new Float64Array(rows.length);
  let first = 0;
  const valueOf = (observable: number): number => history[first + observable] ?? NaN;
  for (let i = 0; i < series.length; i++) {
    first = (rows[i] ?? NaN) * observables;
    series[i] = valueOfReading(reading, valueOf);
  }
  return series;
}

/** How an experiment reads its traces. */
export interface Protocol {
  readings: readonly Reading[];
  outputs: Outputs;
  /** The least share of its peak that a tensor's scale may be. */
  floor: number;
  /** The least that the stress's peak and scale may be. */
  leastStress?: number;
  /** Quantities that need the whole trace. */
  further?: ((trace: Trace) => Pick<Measurement, 'final' | 'warnings'>) | undefined;
}

/** What all the experiments of a case read. */
export type Gauges = Pick<Protocol, 'readings' | 'leastStress'>;

export function summarise(trace: Trace, protocol: Protocol, solverError: number[]): Measurement {
  const { readings, outputs, floor, leastStress = 0 } = protocol;
  const { mean: history, standardError: historyStandardError } = trace.estimates();
  const { observables } = trace;
  const final: Measurement['final'] = {};
  const end = trace.length - 1;
  const atEnd = history.subarray(-observables);
  for (const reading of readings) {
    const terms = reading.termsAt?.((i) => at(atEnd, i));
    const quantity = quantityOf(trace, terms ? { terms } : reading, [[end, 1]]);
    quantity.value = valueOfReading(reading, (i) => atEnd[i] ?? NaN);
    if (terms)
      quantity.ownError = curvatureError(reading, atEnd, historyStandardError.subarray(-observables));
    final[reading.key] = quantity;
  }

  const tensors = observables / COMPONENTS.length;
  const atLeast = (size: number, tensor: number): number => Math.max(size, tensor === 0 ? leastStress : 0);
  const peak = tensorSizes(history, tensors).map(atLeast);
  const scale = tensorSizes(history.subarray(-observables), tensors).map((size, i) =>
    atLeast(Math.max(size, floor * at(peak, i)), i),
  );
  const further = protocol.further?.(trace);
  return {
    isSampled: trace.weights.length > 1,
    time: outputs.time,
    series: () =>
      Object.fromEntries(
        readings.map((reading) => [reading.key, seriesOf(reading, history, observables, outputs.rows)]),
      ),
    final: { ...final, ...further?.final },
    history,
    historyStandardError,
    peak,
    scale,
    solverError,
    warnings: further?.warnings ?? [],
    trace,
    reread: (other) => summarise(other, protocol, solverError),
  };
}

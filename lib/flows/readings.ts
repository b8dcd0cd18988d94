// From a trace of the two tensors to the named quantities of a result.
import { COMPONENTS } from '../gradient.js';
import { tensorOf, tensorSizes, type Measurement, type Quantity } from '../methods/measurement.js';
import { OBSERVABLES, type Trace } from '../methods/trace.js';
import type { Model } from '../models/model.js';
import { at, sum } from '../numeric.js';
import { STRESS, type Reading } from './flow.js';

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
        ? [{ key: `${name}.${component.name}`, terms: [[tensor * COMPONENTS.length + i, 1] as const] }]
        : [],
    );
  const normalDifferences = [FIRST_NORMAL_DIFFERENCE, difference('N2', STRESS.yy, STRESS.zz)];
  return [
    ...componentsOf('stress', 0),
    ...normalDifferences.slice(0, model.dim - 1),
    ...ofFlow,
    ...componentsOf(model.microstructure.name, 1),
  ];
}

/** A reading summed over rows of a trace, each with its weight. */
export function quantityOf(
  trace: Trace,
  { terms }: Reading,
  weightedRows: readonly (readonly [row: number, weight: number])[],
): Quantity {
  for (const [row, weight] of weightedRows) {
    for (const [observable, factor] of terms) trace.add(row, observable, weight * factor);
  }
  const magnitudes = (pairs: typeof terms): number => sum(pairs.map(([, factor]) => Math.abs(factor)));
  const gain = magnitudes(terms) * magnitudes(weightedRows);
  return { ...trace.takeEstimate(), tensor: tensorOf(at(terms, 0)[0]), gain };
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

/** @param floor The least share of its peak that a tensor's scale may be. */
export function summarise(
  trace: Trace,
  readings: readonly Reading[],
  outputs: Outputs,
  solverError: number[],
  floor: number,
): Measurement {
  const history = new Float64Array(trace.length * OBSERVABLES);
  const historyStandardError = new Float64Array(history.length);
  for (let i = 0; i < history.length; i++) {
    trace.add(Math.floor(i / OBSERVABLES), i % OBSERVABLES, 1);
    const estimate = trace.takeEstimate();
    history[i] = estimate.value;
    historyStandardError[i] = estimate.standardError;
  }

  const series: Measurement['series'] = {};
  const final: Measurement['final'] = {};
  for (const reading of readings) {
    const valueAt = (row: number): number => {
      let value = 0;
      for (const term of reading.terms) value += term[1] * (history[row * OBSERVABLES + term[0]] ?? NaN);
      return value;
    };
    const values = new Float64Array(outputs.rows.length);
    outputs.rows.forEach((row, i) => (values[i] = valueAt(row)));
    series[reading.key] = values;
    const end = trace.length - 1;
    final[reading.key] = { ...quantityOf(trace, reading, [[end, 1]]), value: valueAt(end) };
  }

  const peak = tensorSizes(history);
  const scale = tensorSizes(history.subarray(-OBSERVABLES)).map((size, i) =>
    Math.max(size, floor * at(peak, i)),
  );
  const isSampled = trace.weights.length > 1;
  return {
    isSampled,
    time: outputs.time,
    series,
    final,
    history,
    historyStandardError,
    peak,
    scale,
    solverError,
  };
}

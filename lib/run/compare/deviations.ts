// How far one result is from another, and which of several is the most accurate.
import { definitionFor } from '../../case/fields.js';
import { cellSizes, shareGrid } from '../../methods/distribution.js';
import type { MethodDefinition } from '../../methods/method.js';
import { METHODS } from '../../methods/registry.js';
import { MODELS } from '../../models/registry.js';
import { at, difference, largestMagnitude, sum } from '../../numeric.js';
import type { Result } from '../../result.js';

/** Both are relative to the largest value that the reference has for the quantity. */
export interface Deviation {
  /** The largest difference from the reference, at any output time or place. */
  value: number;
  /** The sum of the two results' error bounds at the end. Null if either has none. */
  uncertainty: number | null;
}

/** The components of a tensor count as one quantity. */
function quantityOf(key: string): string {
  return key.replace(/\.[xyz]{2}(?=@|$)/, '');
}

function isSameGrid(one: Float64Array | undefined, other: Float64Array | undefined): boolean {
  return one?.length === other?.length && (one?.every((value, i) => value === other?.[i]) ?? true);
}

/** All the values of a key that two results both have. */
function valuesOf(result: Result, other: Result, key: string): Float64Array {
  const parts = [
    isSameGrid(result.time, other.time) && other.series[key] && result.series[key],
    isSameGrid(result.profile?.['y'], other.profile?.['y']) && other.profile?.[key] && result.profile?.[key],
    other.probes?.[key] && result.probes?.[key],
    typeof other.final[key] === 'number' && typeof result.final[key] === 'number' && [result.final[key]],
  ];
  return Float64Array.from(parts.flatMap((part) => (part ? [...part] : [])));
}

/** The root mean square of the difference of two densities on one grid, over that of the reference. */
function ofDistribution(
  { distribution: own }: Result,
  { distribution: other }: Result,
): Record<string, Deviation> {
  if (!own || !other || !shareGrid(own, other)) return {};
  const sizes = cellSizes(other);
  const normOf = (values: Float64Array): number =>
    Math.sqrt(sum(values.map((value, i) => value * value * at(sizes, i))));
  const value = normOf(difference(own.density, other.density)) / normOf(other.density);
  return Number.isFinite(value) ? { distribution: { value, uncertainty: null } } : {};
}

/** A quantity that the reference cannot tell from 0 has no scale, and is left out. */
export function deviationsOf(result: Result, reference: Result): Record<string, Deviation> {
  const keys = Object.keys({ ...reference.final, ...reference.probes, ...reference.profile }).filter(
    (key) => key !== 'y',
  );
  const entries = [...new Set(keys.map(quantityOf))].flatMap((quantity) => {
    const largest = (sizeOf: (key: string) => number): number =>
      Math.max(...keys.filter((key) => quantityOf(key) === quantity).map(sizeOf));
    const scale = largest((key) => largestMagnitude(valuesOf(reference, result, key)));
    if (!(scale > largest((key) => reference.error[key] ?? 0))) return [];
    const gap = largest((key) =>
      largestMagnitude(difference(valuesOf(result, reference, key), valuesOf(reference, result, key))),
    );
    const bound = largest(
      (key) => (result.error[key] ?? NaN) + (result === reference ? 0 : (reference.error[key] ?? NaN)),
    );
    return [
      [quantity, { value: gap / scale, uncertainty: Number.isNaN(bound) ? null : bound / scale }] as const,
    ];
  });
  return { ...Object.fromEntries(entries), ...ofDistribution(result, reference) };
}

function changesModel({ case: { method } }: Result): boolean {
  if (!method) return false;
  const definition: MethodDefinition = definitionFor(METHODS, method);
  return definition.changesModel?.(method) ?? false;
}

/**
 * The case's own model sets the standard, unless it is a closure of one that was also run. Among the results of that
 * model, one that solves it in full comes first, and then the least error bound.
 */
export function mostAccurate(results: readonly Result[], { type }: { type: string }): Result | undefined {
  const full = definitionFor(MODELS, { type }).approximates;
  const standard = [full, type]
    .map((name) => results.find((result) => result.case.model.type === name))
    .find(Boolean);
  const modelOf = (result: Result | undefined): string => JSON.stringify(result?.case.model);
  const rivals = results.filter((result) => modelOf(result) === modelOf(standard ?? results[0]));
  const boundOf = (result: Result): number => {
    const own = deviationsOf(result, result);
    return (own['stress'] ?? Object.values(own)[0])?.uncertainty ?? Number.MAX_VALUE;
  };
  return rivals.toSorted(
    (a, b) => Number(changesModel(a)) - Number(changesModel(b)) || boundOf(a) - boundOf(b),
  )[0];
}

// Arithmetic on the surveys of several runs.
import { ratio } from '../../methods/measurement.js';
import { at, largestMagnitude, sum } from '../../numeric.js';
import type { Survey, Track } from './resolved-flow.js';

export function trackOf(survey: Survey, key: string): Track {
  const track = survey[key];
  if (!track) throw new RangeError(`The survey has no ${key}`);
  return track;
}

/** Applies `combine` to the values that the surveys have in each place. */
export function combineSurveys(surveys: readonly Survey[], combine: (values: number[]) => number): Survey {
  const combined = (key: string, part: 'earlier' | 'atEnd'): Float64Array => {
    const columns = surveys.map((survey) => trackOf(survey, key)[part]);
    return at(columns, 0).map((_, place) => combine(columns.map((column) => at(column, place))));
  };
  return Object.fromEntries(
    Object.entries(at(surveys, 0)).map(([key, { group }]) => [
      key,
      { group, earlier: combined(key, 'earlier'), atEnd: combined(key, 'atEnd') },
    ]),
  );
}

export function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

export function standardErrorOfMean(values: readonly number[]): number {
  const average = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - average) ** 2)) / (values.length - 1) / values.length);
}

/** For each group: its largest value at the end, and at any time. */
export type Scales = Map<string, { atEnd: number; peak: number }>;

/** @param floor The least share of its peak that the scale at the end may be. */
export function scalesOf(survey: Survey, floor: number): Scales {
  const scales: Scales = new Map();
  for (const { group, earlier, atEnd } of Object.values(survey)) {
    const known = scales.get(group) ?? { atEnd: 0, peak: 0 };
    const largest = Math.max(known.atEnd, largestMagnitude(atEnd));
    scales.set(group, { atEnd: largest, peak: Math.max(known.peak, largest, largestMagnitude(earlier)) });
  }
  for (const scale of scales.values()) scale.atEnd = Math.max(scale.atEnd, floor * scale.peak);
  return scales;
}

/** The largest of a survey of errors, on the scale of the tolerance. */
export function worstOf(errors: Survey, scales: Scales): number {
  const shares = Object.values(errors).map(({ group, earlier, atEnd }) => {
    const scale = scales.get(group) ?? { atEnd: 0, peak: 0 };
    return Math.max(
      ratio(largestMagnitude(atEnd), scale.atEnd),
      ratio(largestMagnitude(earlier), scale.peak),
    );
  });
  return Math.max(...shares);
}

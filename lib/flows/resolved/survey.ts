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
  const combined = (key: string, part: 'earlier' | 'atEnd' | 'drift'): Float64Array => {
    const columns = surveys.flatMap((survey) => trackOf(survey, key)[part] ?? []);
    return at(columns, 0).map((_, place) => combine(columns.map((column) => at(column, place))));
  };
  return mapTracks(at(surveys, 0), (track, key) => ({
    ...track,
    earlier: combined(key, 'earlier'),
    atEnd: combined(key, 'atEnd'),
    ...(track.drift && { drift: combined(key, 'drift') }),
  }));
}

export function mapTracks(survey: Survey, change: (track: Track, key: string) => Track): Survey {
  return Object.fromEntries(Object.entries(survey).map(([key, track]) => [key, change(track, key)]));
}

/** The tracks that mean the same at every resolution. */
export function comparable(survey: Survey): Survey {
  return Object.fromEntries(Object.entries(survey).filter(([, { role }]) => role !== 'carried'));
}

/** The drifts of a survey, as a survey of errors. */
export function driftOf(survey: Survey): Survey {
  return mapTracks(comparable(survey), (track) => ({
    ...track,
    earlier: track.earlier.map(() => 0),
    atEnd: track.atEnd.map((_, place) => Math.abs(track.drift?.[place] ?? 0)),
  }));
}

function mean(values: readonly number[]): number {
  return sum(values) / values.length;
}

function standardErrorOfMean(values: readonly number[]): number {
  const average = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - average) ** 2)) / (values.length - 1) / values.length);
}

/**
 * The mean of independent batches, and its standard error.
 * @param derive Gives the tracks that are not linear in the fields. A batch's noise would bias them, so they
 * come from the mean, and their standard errors from the means that leave one batch out (the jackknife).
 */
export function pool(
  batches: readonly Survey[],
  derive: (survey: Survey) => Survey,
): { survey: Survey; standardError: Survey } {
  const survey = combineSurveys(batches, mean);
  const standardError = combineSurveys(batches, standardErrorOfMean);
  const derived = derive(survey);
  if (Object.keys(derived).length === 0) return { survey, standardError };
  const others = batches.length - 1;
  const withoutEach = batches.map((batch) =>
    derive(
      combineSurveys([survey, batch], (values) => at(values, 0) + (at(values, 0) - at(values, 1)) / others),
    ),
  );
  const ofDerived = combineSurveys(withoutEach, (values) => others * standardErrorOfMean(values));
  return { survey: { ...survey, ...derived }, standardError: { ...standardError, ...ofDerived } };
}

/** For each group: its largest value at the end, and at any time. */
export type Scales = Map<string, { atEnd: number; peak: number }>;

/** @param floor The least share of its peak that the scale at the end may be. */
export function scalesOf(survey: Survey, floor: number): Scales {
  const scales: Scales = new Map();
  for (const { group, earlier, atEnd, scale = 0, role } of Object.values(comparable(survey))) {
    const known = scales.get(group) ?? { atEnd: 0, peak: 0 };
    const largest = Math.max(known.atEnd, scale, role ? 0 : largestMagnitude(atEnd));
    scales.set(group, { atEnd: largest, peak: Math.max(known.peak, largest, largestMagnitude(earlier)) });
  }
  for (const scale of scales.values()) scale.atEnd = Math.max(scale.atEnd, floor * scale.peak);
  return scales;
}

/** A track of errors, on the scale of the tolerance. */
export function shareOf({ group, earlier, atEnd }: Track, scales: Scales): number {
  const scale = scales.get(group) ?? { atEnd: 0, peak: 0 };
  return Math.max(ratio(largestMagnitude(atEnd), scale.atEnd), ratio(largestMagnitude(earlier), scale.peak));
}

/** The largest of the errors that the tolerance binds. */
export function worstOf(errors: Survey, scales: Scales): number {
  return Math.max(...Object.values(errors).map((track) => (track.role ? 0 : shareOf(track, scales))));
}

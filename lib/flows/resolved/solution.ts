// A run of a resolved flow, with its errors, as a solution.
import type { Verdict } from '../../methods/method.js';
import { ROUNDING } from '../../methods/refinement.js';
import { at, largestMagnitude, roughly, sum } from '../../numeric.js';
import type { Readout } from '../../result.js';
import type { Errors } from './errors.js';
import type { Survey } from './resolved-flow.js';
import { combineSurveys, comparable, driftOf, shareOf, trackOf, worstOf, type Scales } from './survey.js';
import type { Coupling, Trial } from './trials.js';

export interface ResolvedSolution<Spec> extends Verdict<Spec> {
  /** The keys of the flow that fix the resolution of the result. */
  flowKeys?: Record<string, number>;
  readout?: Readout;
}

/** Student's t for the 16 batches of a sampling method, at the coverage of three normal deviations. */
export const STANDARD_ERRORS = 3.6;

/** For each kind of checked track, which is the first word of its key, the worst that misses the tolerance. */
function uncoveredWarnings(errors: Survey, scales: Scales, tolerance: number): string[] {
  const misses = Object.entries(errors)
    .map(([key, track]) => ({ key, share: track.role ? shareOf(track, scales) : 0 }))
    .filter(({ share }) => share > tolerance)
    .sort((a, b) => a.share - b.share);
  const worst = new Map(
    misses.map(({ key, share }) => [key.replace(/ .*/s, ''), { share, name: key.replace(/^\S* /, '') }]),
  );
  return [...worst].map(
    ([kind, { share, name }]) =>
      `The tolerance binds \`final\` and \`probes\`. In \`${kind}\` the error of ${name} may reach ${roughly(share)} of its scale.`,
  );
}

export function solutionOf<Spec>(
  { experiment, tolerance, ladder }: Coupling<Spec>,
  { resolution, method, unknowns, survey, standardError }: Trial<Spec>,
  { errors, scales, isPartlyFixed }: { errors: Errors; scales: Scales; isPartlyFixed: boolean },
): ResolvedSolution<Spec> {
  const sampling =
    standardError && combineSurveys([comparable(standardError)], (values) => STANDARD_ERRORS * at(values, 0));
  const parts = [...errors.values(), ...(sampling ? [sampling] : [])];
  const total = parts.length > 0 ? combineSurveys([...parts, driftOf(survey)], sum) : undefined;
  const relativeError = total ? worstOf(total, scales) + ROUNDING : Infinity;

  const presented = experiment.present(survey, resolution);
  // One bound serves a quantity at every place, so that no chance zero of the change can hide an error.
  const boundsOf = (errorSurvey: Survey, keys: object, isAtAnyTime: boolean): Record<string, number> =>
    Object.fromEntries(
      Object.keys(keys).map((key) => {
        const { group, earlier, atEnd } = trackOf(errorSurvey, experiment.sourceOf(key));
        const largest = Math.max(largestMagnitude(atEnd), isAtAnyTime ? largestMagnitude(earlier) : 0);
        return [key, largest + ROUNDING * (scales.get(group)?.[isAtAnyTime ? 'peak' : 'atEnd'] ?? 0)];
      }),
    );
  const measured = Number.isFinite(relativeError) ? total : undefined;
  const readout: Readout = {
    ...presented,
    error: measured ? boundsOf(measured, presented.final, false) : {},
    ...(measured && presented.time.length > 0 && { seriesError: boundsOf(measured, presented.series, true) }),
    ...(standardError && { standardError: experiment.present(standardError, resolution).final }),
  };
  const warnings = [
    ...(total && isPartlyFixed
      ? ['`error` leaves out the parts of the resolution that the case fixes.']
      : []),
    ...(total && relativeError <= tolerance ? uncoveredWarnings(total, scales, tolerance) : []),
    ...(ladder.warnings ?? []),
    ...(experiment.warningsOf?.(presented) ?? []),
  ];
  const flowKeys = experiment.flowKeys(resolution);
  return { flowKeys, method, unknowns, readout, relativeError, converged: false, warnings };
}

// The error due to each part of a resolution, measured by a run that is one level coarser in that part alone.
import { Breakdown } from '../../native/kernel.js';
import { at, largestMagnitude } from '../../numeric.js';
import type { Survey } from './resolved-flow.js';
import { combineSurveys, comparable, mapTracks, trackOf, type Scales } from './survey.js';
import type { Levels, Trial, Trials } from './trials.js';

export type Part = 'space' | 'time' | 'material';
export type Errors = Map<Part, Survey>;

/** The error as a multiple of the change from the coarser run. These converge fast, but not regularly. */
const ERROR_PER_CHANGE = { space: 2, material: 2 };
/** At fourth order, with cells that double, this gives the same error as the latest change. */
const ERROR_PER_EARLIER_CHANGE = 0.5;
/**
 * Halving a step leaves a third of the change at second order, and all of it at first. Sampling noise inflates the
 * change, which takes the place of the margin.
 */
const STEP_ERROR = {
  exact: { firstOrder: 2, secondOrder: 1 },
  sampled: { firstOrder: 1.25, secondOrder: 0.5 },
};

/** The orders that a mesh's error is tried for. A singular corner leaves about the last. */
const ORDERS = [2, 1.75, 1.5, 1.25, 1];
const ORDER_MARGIN = 1.3;

/** The size of the change from one level below, or nothing if either run broke down. */
async function changeIn<Spec>(trials: Trials<Spec>, part: Part, levels: Levels): Promise<Survey | undefined> {
  const finer = await trials.at(levels);
  const coarser = await trials.at({ ...levels, [part]: levels[part] - 1 });
  if (finer instanceof Breakdown || coarser instanceof Breakdown) return undefined;
  return combineSurveys([comparable(finer.survey), coarser.survey], (values) =>
    Math.abs(at(values, 0) - at(values, 1)),
  );
}

function times(factor: number, survey: Survey): Survey {
  return combineSurveys([survey], (values) => factor * at(values, 0));
}

/**
 * Richardson's error per latest change, at the highest order that two changes bear out.
 * @param sizes Of the cells of the three meshes, coarsest first.
 */
function errorPerChange(earlier: number, latest: number, sizes: readonly number[], highest: number): number {
  const errorsAt = (order: number): number[] => sizes.map((size) => size ** order);
  const shrinkage = (errors: number[]): number =>
    (at(errors, 0) - at(errors, 1)) / (at(errors, 1) - at(errors, 2));
  const borneOut = ORDERS.find((order) => shrinkage(errorsAt(order)) * latest <= earlier) ?? 1;
  const errors = errorsAt(Math.min(borneOut, highest));
  return Math.max(ERROR_PER_CHANGE.space, (ORDER_MARGIN * at(errors, 2)) / (at(errors, 1) - at(errors, 2)));
}

/** A third mesh shows a slow convergence, and guards against two that agree by chance. */
function errorOfThreeMeshes(
  earlier: Survey,
  latest: Survey,
  sizes: readonly number[],
  slowOrder?: number,
): Survey {
  return mapTracks(latest, (track, key) => {
    const before = trackOf(earlier, key);
    const errorsOf = (part: 'earlier' | 'atEnd'): Float64Array => {
      const factor = errorPerChange(
        largestMagnitude(before[part]),
        largestMagnitude(track[part]),
        sizes,
        slowOrder ?? 2,
      );
      const ofEarlier =
        slowOrder === undefined
          ? ERROR_PER_EARLIER_CHANGE
          : factor * (at(sizes, 2) / at(sizes, 1)) ** slowOrder;
      return track[part].map((change, i) => Math.max(factor * change, ofEarlier * at(before[part], i)));
    };
    return { ...track, earlier: errorsOf('earlier'), atEnd: errorsOf('atEnd') };
  });
}

/**
 * A material's own steps change their order from run to run, so that two runs can agree by chance. No less than
 * their tolerance is believed.
 */
function atLeast(share: number, scales: Scales, errors: Survey): Survey {
  return mapTracks(errors, (track) => {
    const { atEnd = 0, peak = 0 } = scales.get(track.group) ?? {};
    return {
      ...track,
      earlier: track.earlier.map((error) => Math.max(error, share * peak)),
      atEnd: track.atEnd.map((error) => Math.max(error, share * atEnd)),
    };
  });
}

/** An error that could not be measured is infinite. */
export async function measureErrors<Spec>(
  trials: Trials<Spec>,
  trial: Trial<Spec>,
  levels: Levels,
  parts: readonly Part[],
  scales: Scales,
): Promise<Errors> {
  const { experiment, ladder } = trials.coupling;
  const stepErrors = STEP_ERROR[trial.standardError ? 'sampled' : 'exact'];
  const stepError = stepErrors[ladder.hasFirstOrderSteps ? 'firstOrder' : 'secondOrder'];
  const isLowered = experiment.isCostly && parts.includes('space');
  const lowered = { ...levels, space: levels.space - (isLowered ? 1 : 0) };
  const cellSizeAt = (level: number): number =>
    experiment.workloadOf({ ...trial.resolution, space: experiment.knobs.space?.at(level) ?? 1 }).points **
    -0.5;

  const errorIn = async (part: Part): Promise<Survey> => {
    const latest = await changeIn(trials, part, part === 'space' ? levels : lowered);
    if (!latest) return combineSurveys([comparable(trial.survey)], () => Infinity);
    const earlier =
      part === 'space' && isLowered && lowered.space > 0 && (await changeIn(trials, part, lowered));
    if (earlier)
      return errorOfThreeMeshes(
        earlier,
        latest,
        [2, 1, 0].map((below) => cellSizeAt(levels.space - below)),
        experiment.spaceOrder,
      );
    const measured = times(part === 'time' ? stepError : ERROR_PER_CHANGE[part], latest);
    if (part !== 'space') return measured;
    return mapTracks(measured, (track) => ({
      ...track,
      atEnd: track.atEnd.map((error) => Math.max(error, track.hiddenError ?? 0)),
    }));
  };
  const errors: Errors = new Map();
  for (const part of parts) {
    const least = part === 'material' ? (ladder.stepToleranceOf?.(trial.method) ?? 0) : 0;
    errors.set(part, atLeast(least, scales, await errorIn(part)));
  }
  return errors;
}

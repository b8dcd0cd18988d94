// The error due to each part of a resolution, measured by a run that is one level coarser in that part alone.
import { Breakdown } from '../../native/kernel.js';
import { at } from '../../numeric.js';
import type { Survey } from './resolved-flow.js';
import { combineSurveys, comparable } from './survey.js';
import type { Levels, Trial, Trials } from './trials.js';

export type Part = 'space' | 'time' | 'material';
export type Errors = Map<Part, Survey>;

/**
 * The error as a multiple of the change from the coarser run. Halving a second-order step leaves a third of
 * the change. The others converge faster but less regularly.
 */
const ERROR_PER_CHANGE: Record<Part, number> = { space: 2, time: 1, material: 2 };
/** At fourth order, with cells that double, this gives the same error as the latest change. */
const ERROR_PER_EARLIER_CHANGE = 0.5;
/** Sampling noise inflates the change between steps, which takes the place of the margin. */
const SAMPLED_STEP_ERROR = 0.5;

/** `factor` times the change from one level below, or nothing if either run broke down. */
async function changeIn<Spec>(
  trials: Trials<Spec>,
  part: Part,
  levels: Levels,
  factor: number,
): Promise<Survey | undefined> {
  const finer = await trials.at(levels);
  const coarser = await trials.at({ ...levels, [part]: levels[part] - 1 });
  if (finer instanceof Breakdown || coarser instanceof Breakdown) return undefined;
  const change = (values: number[]): number => factor * Math.abs(at(values, 0) - at(values, 1));
  return combineSurveys([comparable(finer.survey), coarser.survey], change);
}

/** An error that could not be measured is infinite. */
export async function measureErrors<Spec>(
  trials: Trials<Spec>,
  trial: Trial<Spec>,
  levels: Levels,
  parts: readonly Part[],
): Promise<Errors> {
  const errors: Errors = new Map();
  const isLowered = trials.coupling.experiment.isCostly && parts.includes('space');
  const lowered = { ...levels, space: levels.space - (isLowered ? 1 : 0) };
  for (const part of parts) {
    const factor = part === 'time' && trial.standardError ? SAMPLED_STEP_ERROR : ERROR_PER_CHANGE[part];
    const latest = await changeIn(trials, part, part === 'space' ? levels : lowered, factor);
    // Two meshes can agree by chance, so the change before counts too.
    const looksBack = part === 'space' && isLowered && lowered.space > 0;
    const earlier = looksBack ? await changeIn(trials, part, lowered, ERROR_PER_EARLIER_CHANGE) : undefined;
    const measured =
      latest && (earlier ? combineSurveys([latest, earlier], (values) => Math.max(...values)) : latest);
    errors.set(part, measured ?? combineSurveys([comparable(trial.survey)], () => Infinity));
  }
  return errors;
}

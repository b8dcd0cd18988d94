// Chooses among a sampling method's estimators by the noise of small runs.
import { at } from '../../numeric.js';
import { tensorOf, worstRelative, type Measurement } from '../measurement.js';
import type { Stress } from './options.js';

/** What a twin at rest adds to the cost: its steps, but no noise. */
const TWIN_COST = 1.7;

export interface Estimator {
  stress?: Stress;
  controlVariate: boolean;
}

function noiseOf(
  measurement: Measurement,
  yardstick: Measurement,
  isCounted = (index: number) => index >= 0,
): number {
  return worstRelative(yardstick, (i) => (isCounted(i) ? at(measurement.historyStandardError, i) : 0));
}

/**
 * @param controlVariate What the case gave, if anything.
 * @param pilot Gives nothing if the run broke down.
 */
export async function chooseEstimator(
  [stress, otherStress]: readonly Stress[],
  controlVariate: boolean | undefined,
  pilot: (estimator: Estimator) => Promise<Measurement | undefined>,
): Promise<Estimator> {
  let best: Estimator = { ...(stress && { stress }), controlVariate: controlVariate ?? false };
  if (controlVariate !== undefined && !otherStress) return best;
  let ofBest = await pilot(best);
  if (!ofBest) return best;

  const twinned = controlVariate === undefined && (await pilot({ ...best, controlVariate: true }));
  // In weak flow only the twinned run can tell how large the stress is.
  if (twinned && TWIN_COST * noiseOf(twinned, twinned) ** 2 < noiseOf(ofBest, twinned) ** 2) {
    best = { ...best, controlVariate: true };
    ofBest = twinned;
  }
  if (!otherStress) return best;
  const other = await pilot({ ...best, stress: otherStress });
  const yardstick = ofBest;
  const isStress = (index: number): boolean => tensorOf(index, yardstick.peak.length) === 0;
  const isQuieter = other && noiseOf(other, yardstick, isStress) < noiseOf(yardstick, yardstick, isStress);
  return isQuieter ? { ...best, stress: otherStress } : best;
}

// Refines a resolved flow until it meets the tolerance. The error due to each part of the resolution is
// measured by a run that is one level coarser in that part alone, and only the parts at fault are refined.
import { noSolution } from '../../methods/attempt.js';
import type { Verdict } from '../../methods/method.js';
import { ROUNDING, better, fallenShort } from '../../methods/refinement.js';
import { Breakdown } from '../../native/kernel.js';
import { at, clamp, largestMagnitude, roughly, sum } from '../../numeric.js';
import type { Readout } from '../../result.js';
import { scaleFloor } from '../readings.js';
import type { Survey } from './resolved-flow.js';
import {
  combineSurveys,
  comparable,
  driftOf,
  scalesOf,
  shareOf,
  trackOf,
  worstOf,
  type Scales,
} from './survey.js';
import { Trials, type Coupling, type Levels, type Trial } from './trials.js';

export interface ResolvedSolution<Spec> extends Verdict<Spec> {
  /** The keys of the flow that fix the resolution of the result. */
  flowKeys?: Record<string, number>;
  readout?: Readout;
}

type Part = 'space' | 'time' | 'material';

/**
 * The error as a multiple of the change from the coarser run. Halving a second-order step leaves a third of
 * the change. The others converge faster but less regularly.
 */
const ERROR_PER_CHANGE: Record<Part, number> = { space: 2, time: 1, material: 2 };
/** At fourth order, with cells that double, this gives the same error as the latest change. */
const ERROR_PER_EARLIER_CHANGE = 0.5;
/** Sampling noise inflates the change between steps, which takes the place of the margin. */
const SAMPLED_STEP_ERROR = 0.5;
/** Student's t for the 16 batches of a sampling method, at the coverage of three normal deviations. */
const STANDARD_ERRORS = 3.6;
/** What half the step gains at second order, and twice the cells at fourth. */
const BEST_GAIN_PER_LEVEL = 4;
const SHORT_RUN_SECONDS = 10;
const MOST_BREAKDOWNS = 5;
const UNSETTLED =
  'the flow did not settle, so it may have no steady state. An end time would show what it does';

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

/** What each part may have of a budget, where those that need less leave the rest to the others. */
function fairShare(needs: readonly number[], budget: number): number {
  const modest = needs.filter((need) => need <= budget / needs.length);
  return (budget - sum(modest)) / Math.max(1, needs.length - modest.length);
}

class Refinement<Spec> {
  readonly #trials: Trials<Spec>;
  readonly #freeParts: Part[];
  readonly #isPartlyFixed: boolean;
  readonly #levels: Levels = { space: 1, time: 1, material: 1, paths: 0 };

  constructor(readonly coupling: Coupling<Spec>) {
    const { experiment, ladder } = coupling;
    const { space, time } = experiment.knobs;
    const isFree = {
      space: space.fixed === undefined,
      time: time !== undefined && time.fixed === undefined,
      material: ladder.hasLevels,
    };
    this.#freeParts = (['space', 'time', 'material'] as const).filter((part) => isFree[part]);
    this.#isPartlyFixed =
      !isFree.space || time?.fixed !== undefined || !(ladder.hasLevels || ladder.followsSteps);
    this.#levels.space = experiment.firstSpaceLevel;
    this.#trials = new Trials(coupling);
  }

  async run(): Promise<ResolvedSolution<Spec>> {
    const { experiment, ladder, tolerance } = this.coupling;
    let best: ResolvedSolution<Spec> | undefined;
    const giveUp = (obstacle: string): ResolvedSolution<Spec> =>
      best ? fallenShort(best, obstacle) : noSolution(ladder.given, obstacle);

    let hasTriedToSettle = false;
    for (let breakdowns = 0; ;) {
      const trial = await this.#trials.at({ ...this.#levels });
      if (trial instanceof Breakdown) {
        // The steps may be unstable, or the material under-resolved.
        const suspects = this.#freeParts.filter((part) => part !== 'space');
        if (trial.reason === 'tooCostly') return giveUp(trial.message);
        if (suspects.length === 0 || ++breakdowns > MOST_BREAKDOWNS) {
          return giveUp(`${trial.message}. ${experiment.steadier}`);
        }
        for (const part of suspects) this.#levels[part]++;
        continue;
      }

      const scales = scalesOf(trial.survey, scaleFloor(trial.standardError !== undefined));
      const errors = await this.#errorsOf(trial);
      const solution = this.#solutionOf(trial, errors, scales);
      // Noise is a drift too, which more paths reduce.
      if (!trial.standardError && worstOf(driftOf(trial.survey), scales) > Math.max(tolerance, 1e-9)) {
        best = better(best, solution);
        if (!this.#freeParts.includes('time') || hasTriedToSettle)
          return giveUp(`${UNSETTLED}. ${experiment.steadier}`);
        hasTriedToSettle = true;
        this.#levels.time++;
        continue;
      }
      if (this.#freeParts.length === 0 && !ladder.hasPaths) return { ...solution, converged: null };
      if (solution.relativeError <= tolerance)
        return { ...solution, converged: this.#isPartlyFixed ? null : true };
      if (process.env['DBG'])
        for (const [part, e] of errors)
          console.error(
            '  ',
            part,
            Object.entries(e)
              .filter(([, t]) => !t.role)
              .map(([k, t]) => [k, shareOf(t, scales)] as const)
              .sort((a, b) => b[1] - a[1])
              .slice(0, 3)
              .map(([k, v]) => `${k} ${v.toExponential(1)}`)
              .join(', '),
          );
      best = better(best, solution);
      const obstacle = this.#refine(trial, errors, scales);
      const wasSampleFixed =
        trial.standardError && !ladder.hasPaths && !ladder.hasLevels && !ladder.followsSteps;
      if (obstacle) return wasSampleFixed ? { ...solution, converged: null } : giveUp(obstacle);
    }
  }

  /** The error due to each free part, which is infinite if the coarser run broke down. */
  async #errorsOf(trial: Trial<Spec>): Promise<Map<Part, Survey>> {
    const errors = new Map<Part, Survey>();
    const isLowered = this.coupling.experiment.isCostly && this.#freeParts.includes('space');
    const lowered = { ...this.#levels, space: this.#levels.space - (isLowered ? 1 : 0) };
    for (const part of this.#freeParts) {
      const levels = part === 'space' ? { ...this.#levels } : lowered;
      const runs = [
        await this.#trials.at(levels),
        await this.#trials.at({ ...levels, [part]: levels[part] - 1 }),
      ];
      const surveys = runs.flatMap((run) => (run instanceof Breakdown ? [] : [comparable(run.survey)]));
      const factor = part === 'time' && trial.standardError ? SAMPLED_STEP_ERROR : ERROR_PER_CHANGE[part];
      const change = (values: number[]): number =>
        values.length === 2 ? factor * Math.abs(at(values, 0) - at(values, 1)) : Infinity;
      errors.set(part, combineSurveys(surveys.length === 2 ? surveys : [comparable(trial.survey)], change));
    }
    const ofSpace = errors.get('space');
    if (isLowered && ofSpace && lowered.space > 0)
      errors.set('space', await this.#guardAgainstChance(ofSpace, lowered));
    return errors;
  }

  /** Two meshes can agree by chance, so the error is also no less than a share of the change before. */
  async #guardAgainstChance(error: Survey, lowered: Levels): Promise<Survey> {
    const finer = await this.#trials.at(lowered);
    const coarser = await this.#trials.at({ ...lowered, space: lowered.space - 1 });
    if (finer instanceof Breakdown || coarser instanceof Breakdown) return error;
    return combineSurveys([error, finer.survey, coarser.survey], (values) =>
      Math.max(at(values, 0), ERROR_PER_EARLIER_CHANGE * Math.abs(at(values, 1) - at(values, 2))),
    );
  }

  #solutionOf(trial: Trial<Spec>, errors: Map<Part, Survey>, scales: Scales): ResolvedSolution<Spec> {
    const { experiment, tolerance } = this.coupling;
    const { resolution, method, unknowns, survey, standardError } = trial;
    const sampling =
      standardError &&
      combineSurveys([comparable(standardError)], (values) => STANDARD_ERRORS * at(values, 0));
    const parts = [...errors.values(), ...(sampling ? [sampling] : [])];
    const total = parts.length > 0 ? combineSurveys([...parts, driftOf(survey)], sum) : undefined;
    const relativeError = total ? worstOf(total, scales) + ROUNDING : Infinity;

    const presented = experiment.present(survey, resolution);
    const forEachKey = (valueOf: (source: string) => number): Record<string, number> =>
      Object.fromEntries(Object.keys(presented.final).map((key) => [key, valueOf(experiment.sourceOf(key))]));
    // One bound serves a quantity at every place, so that no chance zero of the change can hide an error.
    const boundOf =
      (errorSurvey: Survey) =>
      (source: string): number => {
        const { group, atEnd } = trackOf(errorSurvey, source);
        return largestMagnitude(atEnd) + ROUNDING * (scales.get(group)?.atEnd ?? 0);
      };
    const readout: Readout = {
      ...presented,
      error: total && Number.isFinite(relativeError) ? forEachKey(boundOf(total)) : {},
      ...(standardError && { standardError: experiment.present(standardError, resolution).final }),
    };

    const warnings = [
      ...(total && this.#isPartlyFixed
        ? ['`error` leaves out the parts of the resolution that the case fixes.']
        : []),
      ...(total && relativeError <= tolerance ? uncoveredWarnings(total, scales, tolerance) : []),
      ...(experiment.warningsOf?.(presented) ?? []),
    ];
    return {
      flowKeys: experiment.flowKeys(resolution),
      method,
      unknowns,
      readout,
      relativeError,
      converged: false,
      warnings,
    };
  }

  /** Raises the levels of the parts at fault, or says why that cannot help. */
  #refine({ standardError }: Trial<Spec>, errors: Map<Part, Survey>, scales: Scales): string | undefined {
    const { experiment, ladder, tolerance } = this.coupling;
    if (tolerance < 10 * ROUNDING) return 'rounding allows no less';
    const noise = standardError ? STANDARD_ERRORS * worstOf(standardError, scales) : 0;
    // A change no larger than the noise says nothing about the resolution.
    const allowance = standardError
      ? Math.max(tolerance / (errors.size + 2), noise)
      : fairShare(
          [...errors.values()].map((error) => worstOf(error, scales)),
          0.9 * tolerance,
        );
    const atFault = [...errors]
      .map(([part, error]) => ({ part, excess: worstOf(error, scales) / allowance }))
      .filter(({ excess }) => excess > 1);
    const hoped = { ...this.#levels };
    for (const { part, excess } of atFault) {
      const gain = Number.isFinite(excess) && part !== 'material' ? (excess * allowance) / tolerance : 1;
      hoped[part] += clamp(Math.ceil(Math.log(gain) / Math.log(BEST_GAIN_PER_LEVEL)), 1, 12);
      const isPredictable = part === 'time' && Number.isFinite(excess);
      this.#levels[part] += isPredictable ? clamp(Math.ceil(Math.log2(excess) / 2), 1, 3) : 1;
    }
    if (atFault.length > 0) {
      // A long run is not begun if even the fastest convergence would end out of reach.
      const isLong = experiment.isCostly && this.#trials.obstacleAt(this.#levels, SHORT_RUN_SECONDS);
      return isLong ? this.#trials.obstacleAt(hoped) : undefined;
    }
    if (!ladder.hasPaths)
      return standardError
        ? 'the paths are too few. Raise method.paths, or leave it out'
        : 'rounding allows no less';
    if (noise > 0.5 && this.#levels.paths > 0) return 'the stress is too small to tell from its noise';
    // Each level doubles the paths.
    this.#levels.paths += clamp(Math.ceil(2 * Math.log2((1.3 * noise) / tolerance)), 1, 5);
    return undefined;
  }
}

export function refineResolvedFlow<Spec>(coupling: Coupling<Spec>): Promise<ResolvedSolution<Spec>> {
  return new Refinement(coupling).run();
}

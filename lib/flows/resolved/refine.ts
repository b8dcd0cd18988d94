// Refines a resolved flow until it meets the tolerance. The error due to each part of the resolution is
// measured by a run that is one level coarser in that part alone, and only the parts at fault are refined.
import { noSolution } from '../../methods/attempt.js';
import type { Verdict } from '../../methods/method.js';
import { ROUNDING, better, fallenShort } from '../../methods/refinement.js';
import { Breakdown } from '../../native/kernel.js';
import { at, clamp, largestMagnitude, sum } from '../../numeric.js';
import type { Readout } from '../../result.js';
import { scaleFloor } from '../readings.js';
import type { Resolution, Survey } from './resolved-flow.js';
import { combineSurveys, scalesOf, trackOf, worstOf, type Scales } from './survey.js';
import { Trials, type Coupling, type Levels, type Trial } from './trials.js';

export interface ResolvedSolution<Spec> extends Verdict<Spec> {
  resolution?: Resolution;
  readout?: Readout;
}

type Part = 'points' | 'steps' | 'material';

/**
 * The error as a multiple of the change from the coarser run. Halving a second-order step leaves a third of
 * the change. The others converge faster but less regularly.
 */
const ERROR_PER_CHANGE: Record<Part, number> = { points: 2, steps: 1, material: 2 };
/** Sampling noise inflates the change between steps, which takes the place of the margin. */
const SAMPLED_STEP_ERROR = 0.5;
/** Student's t for the 16 batches of a sampling method, at the coverage of three normal deviations. */
const STANDARD_ERRORS = 3.6;
const MOST_BREAKDOWNS = 5;

class Refinement<Spec> {
  readonly #trials: Trials<Spec>;
  readonly #freeParts: Part[];
  readonly #levels: Levels = { points: 1, steps: 1, material: 1, paths: 0 };

  constructor(readonly coupling: Coupling<Spec>) {
    const { experiment, ladder } = coupling;
    const isFree = {
      points: experiment.knobs.points.fixed === undefined,
      steps: experiment.knobs.steps.fixed === undefined,
      material: ladder.hasLevels,
    };
    this.#freeParts = (['points', 'steps', 'material'] as const).filter((part) => isFree[part]);
    this.#trials = new Trials(coupling);
  }

  get #isPartlyFixed(): boolean {
    return this.#freeParts.length < (this.coupling.ladder.followsSteps ? 2 : 3);
  }

  async run(): Promise<ResolvedSolution<Spec>> {
    const { ladder, tolerance } = this.coupling;
    let best: ResolvedSolution<Spec> | undefined;
    const giveUp = (obstacle: string): ResolvedSolution<Spec> =>
      best ? fallenShort(best, obstacle) : noSolution(ladder.given, obstacle);

    for (let breakdowns = 0; ;) {
      const trial = await this.#trials.at({ ...this.#levels });
      if (trial instanceof Breakdown) {
        // The steps may be unstable, or the material under-resolved.
        const suspects = this.#freeParts.filter((part) => part !== 'points');
        if (trial.reason === 'tooCostly') return giveUp(trial.message);
        if (suspects.length === 0 || ++breakdowns > MOST_BREAKDOWNS) {
          return giveUp(`${trial.message}. Refine flow.steps or the method, or raise flow.solventFraction`);
        }
        for (const part of suspects) this.#levels[part]++;
        continue;
      }

      const scales = scalesOf(trial.survey, scaleFloor(trial.standardError !== undefined));
      const errors = await this.#errorsOf(trial);
      const solution = this.#solutionOf(trial, errors, scales);
      if (this.#freeParts.length === 0 && !ladder.hasPaths) return { ...solution, converged: null };
      if (solution.relativeError <= tolerance)
        return { ...solution, converged: this.#isPartlyFixed ? null : true };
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
    for (const part of this.#freeParts) {
      const coarser = await this.#trials.at({ ...this.#levels, [part]: this.#levels[part] - 1 });
      const factor = part === 'steps' && trial.standardError ? SAMPLED_STEP_ERROR : ERROR_PER_CHANGE[part];
      const change = (values: number[]): number =>
        values.length === 2 ? factor * Math.abs(at(values, 0) - at(values, 1)) : Infinity;
      errors.set(
        part,
        combineSurveys(
          coarser instanceof Breakdown ? [trial.survey] : [trial.survey, coarser.survey],
          change,
        ),
      );
    }
    return errors;
  }

  #solutionOf(trial: Trial<Spec>, errors: Map<Part, Survey>, scales: Scales): ResolvedSolution<Spec> {
    const { experiment } = this.coupling;
    const { resolution, method, unknowns, survey, standardError } = trial;
    const sampling =
      standardError && combineSurveys([standardError], (values) => STANDARD_ERRORS * at(values, 0));
    const parts = [...errors.values(), ...(sampling ? [sampling] : [])];
    const total = parts.length > 0 ? combineSurveys(parts, sum) : undefined;
    const relativeError = total ? worstOf(total, scales) + ROUNDING : Infinity;

    const presented = experiment.present(survey);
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
      ...(standardError && { standardError: experiment.present(standardError).final }),
    };

    const warnings =
      parts.length > 0 && this.#isPartlyFixed
        ? ['`error` leaves out the parts of the resolution that the case fixes.']
        : [];
    return { resolution, method, unknowns, readout, relativeError, converged: false, warnings };
  }

  /** Raises the levels of the parts at fault, or says why that cannot help. */
  #refine({ standardError }: Trial<Spec>, errors: Map<Part, Survey>, scales: Scales): string | undefined {
    const { ladder, tolerance } = this.coupling;
    if (tolerance < 10 * ROUNDING) return 'rounding allows no less';
    const noise = standardError ? STANDARD_ERRORS * worstOf(standardError, scales) : 0;
    // A change no larger than the noise says nothing about the resolution.
    const allowance = Math.max(tolerance / (errors.size + (standardError ? 2 : 0)), noise);
    const atFault = [...errors]
      .map(([part, error]) => ({ part, excess: worstOf(error, scales) / allowance }))
      .filter(({ excess }) => excess > 1);
    for (const { part, excess } of atFault) {
      const isPredictable = part === 'steps' && Number.isFinite(excess);
      this.#levels[part] += isPredictable ? clamp(Math.ceil(Math.log2(excess) / 2), 1, 3) : 1;
    }
    if (atFault.length > 0) return undefined;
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

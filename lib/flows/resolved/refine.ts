// Refines a resolved flow until it meets the tolerance. Only the parts of the resolution at fault are refined.
import { noSolution } from '../../methods/attempt.js';
import { ROUNDING, better, fallenShort } from '../../methods/refinement.js';
import { Breakdown } from '../../native/kernel.js';
import { clamp, sum } from '../../numeric.js';
import { scaleFloor } from '../readings.js';
import { measureErrors, type Errors, type Part } from './errors.js';
import { STANDARD_ERRORS, solutionOf, type ResolvedSolution } from './solution.js';
import { driftOf, scalesOf, worstOf, type Scales } from './survey.js';
import { Trials, type Coupling, type Levels, type Trial } from './trials.js';

/** What half the step gains at second order, and twice the cells at fourth. */
const BEST_GAIN_PER_LEVEL = 4;
const SHORT_RUN_SECONDS = 10;
const MOST_BREAKDOWNS = { usual: 5, costly: 3 };
const UNSETTLED =
  'the flow did not settle, so it may have no steady state. An end time would show what it does';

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
      space: space !== undefined && space.fixed === undefined,
      time: time !== undefined && time.fixed === undefined,
      material: ladder.hasLevels,
    };
    this.#freeParts = (['space', 'time', 'material'] as const).filter((part) => isFree[part]);
    this.#isPartlyFixed =
      ladder.isPartlyFixed === true ||
      space?.fixed !== undefined ||
      time?.fixed !== undefined ||
      !(ladder.hasLevels || ladder.followsSteps);
    this.#levels.space = experiment.firstSpaceLevel;
    this.#trials = new Trials(coupling);
  }

  async run(): Promise<ResolvedSolution<Spec>> {
    const { experiment, ladder, tolerance } = this.coupling;
    let best: ResolvedSolution<Spec> | undefined;
    const giveUp = (obstacle: string): ResolvedSolution<Spec> =>
      best ? fallenShort(best, obstacle) : noSolution(ladder.given, obstacle);

    let divergence = '';
    let hasTriedToSettle = false;
    for (let breakdowns = 0; ;) {
      const trial = await this.#trials.at({ ...this.#levels });
      if (trial instanceof Breakdown) {
        // The steps may be unstable, or the material under-resolved.
        const suspects = this.#freeParts.filter((part) => part !== 'space');
        if (trial.reason === 'tooCostly')
          return giveUp(divergence ? `${divergence}. Beyond that, ${trial.message}` : trial.message);
        divergence = `${trial.message}. ${experiment.steadier}`;
        if (suspects.length === 0 || ++breakdowns > MOST_BREAKDOWNS[experiment.isCostly ? 'costly' : 'usual'])
          return giveUp(divergence);
        for (const part of suspects) this.#levels[part]++;
        continue;
      }

      divergence = '';
      const scales = this.#scalesOf(trial);
      const errors = await measureErrors(this.#trials, trial, { ...this.#levels }, this.#freeParts, scales);
      const solution = solutionOf(this.coupling, trial, {
        errors,
        scales,
        isPartlyFixed: this.#isPartlyFixed,
      });
      // A sampled flow's drift is mostly noise, which more paths reduce.
      const drift = trial.standardError ? 0 : worstOf(driftOf(trial.survey), scales);
      const isMet = solution.relativeError <= tolerance;
      if (!isMet && drift > Math.max(tolerance / 2, 1e-9)) {
        best = better(best, solution);
        if (!this.#freeParts.includes('time') || hasTriedToSettle)
          return giveUp(`${UNSETTLED}. ${experiment.steadier}`);
        hasTriedToSettle = true;
        this.#levels.time++;
        continue;
      }
      if (this.#freeParts.length === 0 && !ladder.hasPaths) return { ...solution, converged: null };
      if (isMet) return { ...solution, converged: this.#isPartlyFixed ? null : true };
      best = better(best, solution);
      const obstacle = this.#refine(trial, errors, scales, drift);
      const wasSampleFixed =
        trial.standardError && !ladder.hasPaths && !ladder.hasLevels && !ladder.followsSteps;
      if (obstacle) return wasSampleFixed ? { ...solution, converged: null } : giveUp(obstacle);
    }
  }

  #scalesOf({ survey, standardError }: Trial<Spec>): Scales {
    const { ladder, tensors, tolerance } = this.coupling;
    const scales = scalesOf(survey, scaleFloor(standardError !== undefined));
    if (ladder.tensorError === undefined) return scales;
    const scale = ladder.tensorError / tolerance;
    for (const name of tensors) scales.set(name, { atEnd: scale, peak: scale });
    return scales;
  }

  /** Raises the levels of the parts at fault, or says why that cannot help. */
  #refine({ standardError }: Trial<Spec>, errors: Errors, scales: Scales, drift: number): string | undefined {
    const { experiment, ladder, tolerance } = this.coupling;
    if (tolerance < 10 * ROUNDING) return 'rounding allows no less';
    const noise = standardError ? STANDARD_ERRORS * worstOf(standardError, scales) : 0;
    // A change no larger than the noise says nothing about the resolution.
    const allowance = standardError
      ? Math.max(tolerance / (errors.size + 2), noise)
      : fairShare(
          [...errors.values()].map((error) => worstOf(error, scales)),
          Math.max(0.95 * tolerance - drift, tolerance / 3),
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

export async function refineResolvedFlow<Spec>(coupling: Coupling<Spec>): Promise<ResolvedSolution<Spec>> {
  const solution = await new Refinement(coupling).run();
  const description = solution.readout && (await coupling.ladder.describe?.(solution.method));
  return { ...solution, ...description, warnings: [...solution.warnings, ...(description?.warnings ?? [])] };
}

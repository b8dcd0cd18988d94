// Raises the degree until successive runs agree to the tolerance.
import { LIMITS } from '../../limits.js';
import { Breakdown } from '../../native/kernel.js';
import { at, clamp, twoDigits } from '../../numeric.js';
import { noSolution, type Attempt } from '../attempt.js';
import { densityError, relativeDifference } from '../measurement.js';
import type { Solution } from '../method.js';
import { better, boundedSolution, extrapolationCap, fallenShort, solverShare } from '../refinement.js';
import type { Basis, SpectralRunner } from './runner.js';
import { FINEST_STEP_TOLERANCE, SAFE_EXPONENT, evenDegree, type Spec } from './schema.js';

/** The most that one run may cost, in nominal seconds and in bytes. */
const RUN_SECONDS = 20;
const RUN_BYTES = 2 * 2 ** 30;
const LOWEST_DEGREE = 6;
/** A steady state in shear needs so many fewer orders at its highest degree. A start-up needs them all. */
const TAPER = { orders: 6, leastTopOrder: 4 };
/** Shear that needs more orders than this gains too little from one. */
const MOST_FOR_SINGLE_ORDER = 18;
/** The shortest rung. With one more order it still gains about a factor of three. */
const CONFIRMING_GROWTH = 1.09;

/** For about this long after the flow changes, the operator's spurious modes still ring. */
const RINGING_TIME = 0.5;

export class DegreeLadder {
  readonly #runner: SpectralRunner;
  readonly #spec: Spec;
  readonly #tolerance: number;
  readonly #digits: number;
  readonly #endsRinging: boolean;
  readonly #orderSpacing: number;
  #best: Solution<Spec> | undefined;
  /** The latest run if it held together, and its difference from the one before. */
  #previous: { attempt: Attempt; difference: number } | undefined;
  #stepTolerance: number;

  constructor(runner: SpectralRunner, spec: Spec) {
    this.#runner = runner;
    this.#spec = spec;
    const { stages } = runner.problem.experiment;
    this.#endsRinging = at(stages, stages.length - 1).duration < RINGING_TIME;
    this.#orderSpacing = runner.orderSpacing();
    this.#tolerance = runner.problem.tolerance;
    this.#digits = clamp(-Math.log10(this.#tolerance), 2, 12);
    this.#stepTolerance = clamp(this.#tolerance / 2, FINEST_STEP_TOLERANCE, 1e-4);
  }

  async climb(): Promise<Solution<Spec>> {
    const { support, experiment } = this.#runner.problem;
    const weightExponent = this.#exponentNear(support.likelyExponent(experiment.stages));
    const likely = support.likelyDegree(experiment.stages, weightExponent, this.#digits);
    let basis = this.#firstBasis(likely, weightExponent);
    if (!basis) {
      return noSolution(
        this.#spec,
        `it would need a degree near ${evenDegree(likely)}, which costs too much here`,
      );
    }
    for (let stalls = 0; ;) {
      const bestBefore = this.#best?.relativeError ?? Infinity;
      const differenceBefore = this.#previous?.difference ?? 1;
      const breakdown = await this.#tryBasis(basis);
      if (this.#best?.converged) return this.#best;
      if (breakdown?.reason === 'tooCostly')
        return this.#giveUp(`at degree ${basis.degree} ${breakdown.message}`);

      const isStalled = bestBefore < 1e-6 && (this.#best?.relativeError ?? Infinity) > bestBefore / 2;
      stalls = isStalled ? stalls + 1 : 0;
      if (stalls === 2) return this.#giveUp('rounding allows no less');

      const next = this.#nextBasis(basis, this.#growth());
      if (!next) {
        const trouble = breakdown ? `at degree ${basis.degree} ${breakdown.message}, and ` : '';
        return this.#giveUp(`${trouble}a degree above ${basis.degree} costs too much`);
      }
      // A smaller exponent holds off spurious growing modes, and magnifies rounding less.
      const hasWorsened = (this.#previous?.difference ?? 0) > 10 * differenceBefore;
      basis =
        breakdown || hasWorsened
          ? { ...next, weightExponent: this.#exponentNear(next.weightExponent / 2) }
          : next;
    }
  }

  /**
   * The error does not fall smoothly with the degree, so two runs can agree by chance. A small difference is
   * therefore believed only as far as the difference before it makes plausible. Convergence steepens as it
   * proceeds, except in a run that ends while ringing, whose error swings in sign from degree to degree.
   * `npm run verify` tests the resulting bound on random cases.
   */
  #plausibleError(earlierDifference: number): number {
    return Math.max(earlierDifference ** 1.35, this.#endsRinging ? earlierDifference / 2 : 0);
  }

  #exponentNear(wanted: number): number {
    return this.#spec.weightExponent ?? Math.max(SAFE_EXPONENT, Math.floor(2 * wanted) / 2);
  }

  /** Long rungs while the answer is far off, and a short one where it only needs confirming. */
  #growth(): number {
    const difference = this.#previous?.difference;
    if (difference === undefined || (difference > 0.03 && this.#best)) return 1.35;
    return difference < Math.min(15 * this.#tolerance, 1e-4) ? CONFIRMING_GROWTH : 1.18;
  }

  #isAffordable(basis: Basis): boolean {
    if (basis.degree > LIMITS.springDegree) return false;
    const { seconds, bytes } = this.#runner.cost(basis);
    return seconds <= RUN_SECONDS && bytes <= RUN_BYTES;
  }

  /** One rung below the likely basis, leaving room for two more; none if that is hopelessly low. */
  #firstBasis(likely: number, weightExponent: number): Basis | undefined {
    const degree = evenDegree(clamp(0.85 * likely + 1, LOWEST_DEGREE, LIMITS.springDegree));
    const basis = { degree, weightExponent, ...this.#firstOrders() };
    while (!this.#hasRoomAbove(basis, 2)) {
      basis.degree = evenDegree(0.95 * basis.degree);
      if (basis.degree < Math.max(LOWEST_DEGREE, 0.72 * likely)) return undefined;
    }
    return basis;
  }

  #firstOrders(): Pick<Basis, 'maxOrder' | 'topOrder'> {
    const { support, experiment } = this.#runner.problem;
    if (this.#orderSpacing === 0) return {};
    const isExtension = this.#orderSpacing === 2;
    const likely = support.likelyOrder(experiment.stages, this.#digits + 0.6, isExtension);
    const maxOrder = Math.max(2, this.#orderSpacing * Math.round(likely / this.#orderSpacing) - 2);
    const topOrder = maxOrder - TAPER.orders;
    const tapers = !isExtension && experiment.goal === 'steady' && topOrder >= TAPER.leastTopOrder;
    return { maxOrder, topOrder: tapers ? topOrder : undefined };
  }

  /** Every number of the basis grows, so that the difference from the rung below measures the error of each. */
  #above({ degree, weightExponent, maxOrder, topOrder }: Basis, growth: number): Basis {
    const isShort = growth === CONFIRMING_GROWTH && (maxOrder ?? 0) <= MOST_FOR_SINGLE_ORDER;
    const orders = isShort ? this.#orderSpacing : 2;
    return {
      degree: Math.max(degree + 4, evenDegree(growth * degree + 1)),
      weightExponent,
      maxOrder: maxOrder && maxOrder + orders,
      topOrder: topOrder && topOrder + orders,
    };
  }

  #hasRoomAbove(basis: Basis, rungs: number): boolean {
    if (rungs === 0) return this.#isAffordable(basis);
    return this.#hasRoomAbove(this.#above(basis, CONFIRMING_GROWTH), rungs - 1);
  }

  /** The next rung, or a shorter one if that leaves room to confirm it, or is all that can be afforded. */
  #nextBasis(basis: Basis, growth: number): Basis | undefined {
    const choices = [growth, Math.min(growth, 1.18), CONFIRMING_GROWTH].map((factor) =>
      this.#above(basis, factor),
    );
    const withRoom =
      growth > CONFIRMING_GROWTH ? choices.find((next) => this.#hasRoomAbove(next, 1)) : undefined;
    return withRoom ?? choices.find((next) => this.#isAffordable(next));
  }

  async #tryBasis(basis: Basis): Promise<Breakdown | undefined> {
    const { meter, experiment } = this.#runner.problem;
    const { splits, secondsPerStep } = this.#runner.cost(basis);
    const stepTolerance = this.#nextStepTolerance(splits);
    meter.beginPass(`spectral, degree ${basis.degree}`, this.#previous ? 0.5 : 0.15);
    const outcome = await this.#runner.run(basis, stepTolerance, (3 * RUN_SECONDS) / secondsPerStep);
    if (outcome instanceof Breakdown) {
      this.#previous = undefined;
      return outcome;
    }

    const method = { ...this.#spec, degree: basis.degree, weightExponent: basis.weightExponent };
    if (basis.maxOrder !== undefined) method.maxOrder = basis.maxOrder;
    if (basis.topOrder !== undefined) method.topOrder = basis.topOrder;
    if (experiment.goal !== 'steady') method.stepTolerance = stepTolerance;
    let difference = 1;
    if (this.#previous) {
      difference = relativeDifference(outcome.measurement, this.#previous.attempt.measurement);
      // The difference is the error of the lower degree, and typically ten times that of this one.
      // Where spurious modes ring, just after the flow changes, it can be a little less than this one's.
      // Its time steps may also have hidden some of the difference. And two runs that took the same steps share
      // their error, which in a brief extension can be tens of times the step tolerance.
      const shared = (method.stepTolerance ?? 0) * (this.#endsRinging ? 32 : 1);
      const hidden = splits ? 0 : solverShare(this.#previous.attempt.measurement) + shared;
      const error = 2 * difference + hidden + this.#plausibleError(this.#previous.difference);
      const cap = splits ? extrapolationCap(stepTolerance) : Infinity;
      const solution = boundedSolution(method, outcome, error, this.#tolerance, cap);
      solution.densityError = densityError(outcome.measurement, this.#previous.attempt.measurement);
      this.#best = better(this.#best, solution);
    }
    this.#previous = { attempt: outcome, difference };
    return undefined;
  }

  /**
   * A run that could be the answer takes shorter steps than the one before, so that their difference measures
   * the error of the steps too. A stepper's own estimate is not enough: in extension, errors in the density's
   * tail reach the stress only later, many times larger.
   */
  #nextStepTolerance(splits: boolean): number {
    const previous = this.#previous;
    if (!previous) return this.#stepTolerance;
    const couldBeAnswer = this.#plausibleError(previous.difference) < this.#tolerance;
    const toFitOwnEstimate = splits ? 1 : solverShare(previous.attempt.measurement) / (this.#tolerance / 8);
    // A few more Krylov vectors cost far less than the rung that their error could force.
    const wanted = this.#stepTolerance / Math.max(couldBeAnswer ? 8 : splits ? 1 : 3, toFitOwnEstimate);
    this.#stepTolerance = Math.max(twoDigits(wanted), FINEST_STEP_TOLERANCE);
    return this.#stepTolerance;
  }

  #giveUp(obstacle: string): Solution<Spec> {
    return this.#best ? fallenShort(this.#best, obstacle) : noSolution(this.#spec, obstacle);
  }
}

// Follows rods in a constant flow until they come to rest, repeat themselves, or show that they will do neither.
import { tensorOf, tensorSizes } from '../../methods/measurement.js';
import type { Rheometer } from '../../methods/rheometer.js';
import type { Trace } from '../../methods/trace.js';
import type { Stage } from '../../models/model.js';
import { observableOf } from '../../models/reading.js';
import type { Rods } from '../../models/rods.js';
import { Breakdown } from '../../native/kernel.js';
import { at, largestMagnitude, roughly } from '../../numeric.js';
import { REMAINDER_PER_DRIFT, cycleOf, isAperiodic, type Cycle, type Distance } from './cycles.js';
import { IN_PLANE, tiltOf } from './regime.js';
import { Returns, type Peak } from './returns.js';

export type Fate =
  | { kind: 'steady'; trace: Trace; remainder: number }
  | { kind: 'unstable'; growthRate: number }
  | ({ kind: 'cycle' } & Cycle)
  | { kind: 'aperiodic' };

/** No rod turns faster than the flow, so samples this far apart in strain miss no cycle. */
const SAMPLE_STRAIN = 0.125;
/** They are brought so many times closer, at most, where a mean field makes part of the cycle sudden. */
const MOST_SUBDIVISION = 64;
const FEWEST_SAMPLES = 32;
/** Each window lasts for this share of all before it. */
const WINDOW_SHARE = 0.3;
const MOST_STRAIN = 1e5;
/** Newton's method is tried, and its root believed, once the orientation stays this near. */
const NEAR_ROOT = 3e-3;
/** A path that ends this near an unstable root is held there by a symmetry. */
const ON_ROOT = 1e-6;
/** A nematic can seem at rest for long between two turns. With no root to go by, it is watched for this strain. */
const PATIENT_STRAIN = 100;
/** These last for three times as long as all before them. */
const CONFIRMING_WINDOWS = 4;
const ROUNDING = 1e-12;

export class Watch {
  /** The longest time between samples. */
  readonly spacing: number;
  elapsed = 0;
  readonly #rate: number;
  readonly #returns = new Returns();
  #subdivision = 1;
  #scales = [1, 1];
  #lastRootDistance = -1;
  readonly #remainders: number[] = [];

  /** @param target The relative distance from a limit that is near enough. */
  constructor(
    readonly rheometer: Rheometer,
    readonly stage: Stage,
    readonly rods: Rods,
    readonly target: number,
  ) {
    this.#rate = largestMagnitude(stage.kappa);
    this.spacing = SAMPLE_STRAIN / this.#rate;
  }

  /** Runs on for a time, and gives what is observed at the times within it. */
  async observe(duration: number, times: Float64Array, share: [number, number]): Promise<Trace> {
    const trace = this.rheometer.newTrace(times.length);
    await this.rheometer.run({ ...this.stage, duration }, times, trace.values, share);
    this.elapsed += duration;
    return trace;
  }

  async run(): Promise<Fate> {
    const first = Math.min(this.rods.slowestTime(this.stage.kappa), FEWEST_SAMPLES * this.spacing);
    for (let window = 0; this.elapsed * this.#rate <= MOST_STRAIN && window < 100; window++) {
      const wanted = Math.max(first, WINDOW_SHARE * this.elapsed);
      const spacing = Math.min(wanted / FEWEST_SAMPLES, this.spacing) / this.#subdivision;
      const times = Float64Array.from({ length: Math.round(wanted / spacing) }, (_, i) => (i + 1) * spacing);
      const trace = await this.observe(times.length * spacing, times, [
        1 - 0.9 ** window,
        1 - 0.9 ** (window + 1),
      ]);
      // The steps' errors die away with the start.
      this.rheometer.takeSolverError();
      const isLong = wanted >= FEWEST_SAMPLES * this.spacing;
      const estimates = isLong ? this.#returns.add(trace, this.elapsed, spacing) : undefined;
      const fate = (await this.#restOf(trace)) ?? this.#motion(estimates);
      if (fate) return fate;
    }
    throw new Breakdown('tooCostly', `the orientation had not settled by time ${roughly(this.elapsed)}`);
  }

  readonly #distance: Distance = (a, b) => {
    let most = 0;
    for (let i = 0; i < a.length; i++)
      most = Math.max(most, Math.abs(at(a, i) - at(b, i)) / at(this.#scales, tensorOf(i)));
    return most;
  };

  /** The farthest that the orientation, or else the whole observation, was from a state in a window. */
  #farthest(trace: Trace, state: Float64Array, isWhole: boolean): number {
    let most = 0;
    trace.values.forEach((value, i) => {
      const tensor = tensorOf(i, 2);
      if (isWhole || tensor === 1)
        most = Math.max(most, Math.abs(value - at(state, i % state.length)) / at(this.#scales, tensor));
    });
    return most;
  }

  async #restOf(trace: Trace): Promise<Fate | undefined> {
    const { rheometer, rods, stage } = this;
    const sizes = tensorSizes(trace.values, 2);
    this.#scales = [Math.max(at(sizes, 0), rods.leastStress(this.#rate), 1e-300), at(sizes, 1)];
    const last = trace.slice(trace.length - 1, trace.length);
    if (this.#farthest(trace, last, false) > 2 * NEAR_ROOT) return undefined;

    const root = rheometer.setup.steadySolve === 'nearby' && (await rheometer.nearbySteady(stage.kappa));
    if (root) {
      const before = this.#lastRootDistance;
      const distance = (this.#lastRootDistance = this.#farthest(trace, root.trace.values, false));
      if (root.growthRate > 0) {
        const isHeld = distance <= Math.min(ON_ROOT, before);
        return isHeld ? { kind: 'unstable', growthRate: root.growthRate } : undefined;
      }
      const isReached = distance <= NEAR_ROOT / 30 || distance <= Math.min(NEAR_ROOT, before);
      return isReached ? { kind: 'steady', trace: root.trace, remainder: 0 } : undefined;
    }

    const patience =
      rods.mayOrder && this.#rate > 0 ? PATIENT_STRAIN / this.#rate : 4 * rods.slowestTime(stage.kappa);
    const remainder = REMAINDER_PER_DRIFT * this.#farthest(trace, last, true);
    // A long orbit has a long calm, so only rounding may be left of it.
    if (this.elapsed < patience || remainder > (rods.orbitsIn(stage.kappa) ? 1e-11 : this.target))
      return undefined;
    if (rods.mayOrderInPlane && rheometer.setup.steadySolve === 'nearby' && !this.#hasSlowed(remainder))
      return undefined;
    const end = rheometer.newTrace(1);
    end.values.set(last);
    return { kind: 'steady', trace: end, remainder };
  }

  /** A slow escape drifts farther in each longer window, and an approach less far. */
  #hasSlowed(remainder: number): boolean {
    this.#remainders.push(remainder);
    return remainder <= Math.max(ROUNDING, this.#remainders.at(-1 - CONFIRMING_WINDOWS) ?? 0);
  }

  /** An orbit may seem closed while it is still leaving the plane of the flow. */
  #leavesPlane(peaks: readonly Peak[]): boolean {
    const tilts = peaks.map(({ state }) => tiltOf(state.slice(observableOf(1)), this.stage.kappa));
    const half = Math.floor(tilts.length / 2);
    const [before, after] = [largestMagnitude(tilts.slice(0, half)), largestMagnitude(tilts.slice(half))];
    return after < IN_PLANE && after > Math.max(1.01 * before, ROUNDING);
  }

  /** @param estimates Two interpolations of a recent peak. */
  #motion(estimates: [number[], number[]] | undefined): Fate | undefined {
    const recent = this.#returns.since(this.elapsed / 3);
    // Rounding and the steps' errors make peaks of their own around a steady state.
    if (!(recent.swing > 100 * ON_ROOT) && this.rods.diffuses) return undefined;
    const cycle = cycleOf(recent, this.#distance, this.target);
    if (estimates && this.#distance(...estimates) > this.target / 2)
      this.#subdivision = Math.min(2 * this.#subdivision, MOST_SUBDIVISION);
    if (cycle) return this.#leavesPlane(recent.peaks) ? undefined : { kind: 'cycle', ...cycle };
    return isAperiodic(recent, this.#distance) ? { kind: 'aperiodic' } : undefined;
  }
}

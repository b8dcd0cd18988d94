import type { Gradient } from '../gradient.js';
import type { Stage } from '../models/model.js';
import type { Settings } from '../native/addon.js';
import { Kernel, type KernelOptions } from '../native/kernel.js';
import type { ProgressMeter } from './progress.js';
import { OBSERVABLES, TENSORS, Trace } from './trace.js';

export interface RheometerSetup {
  settings: Settings;
  /** The most time steps, over all stages. */
  stepLimit: number;
  /** Whether the kernel has a shortcut to a periodic state. */
  seeksCycles?: boolean;
  /** For a sampling method: each replica's share of the paths, and its estimator of the steady stress. */
  sampling?: {
    weights: Float64Array;
    improveSteadyStress(kappa: Gradient, observation: Float64Array): void;
  };
  /** Where it returns the steady tensors and their errors, no equations are solved. */
  exactSteadyState?: (kappa: Gradient) => Float64Array | undefined;
}

/** A material field of one point, at one resolution, that starts from rest. */
export class Rheometer {
  readonly #kernel: Kernel;
  readonly #meter: ProgressMeter;
  #solverError = new Array<number>(TENSORS).fill(0);
  steps = 0;
  rejectedMoves = 0;

  constructor(
    readonly setup: RheometerSetup,
    context: { options: KernelOptions; meter: ProgressMeter },
  ) {
    this.#kernel = new Kernel({ ...setup.settings, points: 1, rheometer: true }, context.options);
    this.#meter = context.meter;
  }

  get unknowns(): number {
    return this.#kernel.rows;
  }

  newTrace(length: number): Trace {
    return new Trace(length, this.setup.sampling?.weights ?? Float64Array.of(1));
  }

  /**
   * Carries the state through a stage, and writes what is observed at `times` to `output`.
   * @param share The part of the whole experiment that this is, for the progress meter.
   */
  async run(stage: Stage, times: Float64Array, output: Float64Array, share: [number, number]): Promise<void> {
    this.#meter.beginCall(...share);
    await this.#advance(stage, times, output, false);
  }

  /** Moves the state close to the periodic one of which `cycle` is a period, if the kernel knows how. */
  async seekCycle(cycle: Stage): Promise<void> {
    await this.#advance(cycle, new Float64Array(0), new Float64Array(0), true);
    this.takeSolverError();
  }

  /** The steady state of a deterministic method. */
  async solveSteady(kappa: Gradient): Promise<Trace> {
    const trace = this.newTrace(1);
    const exact = this.setup.exactSteadyState?.(kappa);
    if (exact) {
      trace.values.set(exact.subarray(0, OBSERVABLES));
      this.#addSolverError(exact.subarray(OBSERVABLES));
    } else {
      this.#addSolverError((await this.#kernel.steady(Float64Array.from(kappa), trace.values)).error);
    }
    return trace;
  }

  /** The solver's estimate of the error made in each tensor since the last call. */
  takeSolverError(): number[] {
    const error = this.#solverError;
    this.#solverError = error.map(() => 0);
    return error;
  }

  dispose(): void {
    this.#kernel.dispose();
  }

  async #advance(
    stage: Stage,
    times: Float64Array,
    output: Float64Array,
    seeksCycle: boolean,
  ): Promise<void> {
    const stepLimit = Math.max(0, this.setup.stepLimit - this.steps);
    const drive = { omega: stage.omega, duration: stage.duration, times, stepLimit, seeksCycle };
    const report = await this.#kernel.advance(Float64Array.from(stage.kappa), drive, [output]);
    this.steps += report.steps;
    this.rejectedMoves += report.rejectedMoves;
    this.#addSolverError(report.error);
  }

  #addSolverError(error: Float64Array): void {
    this.#solverError = this.#solverError.map((total, tensor) => total + (error[tensor] ?? NaN));
  }
}

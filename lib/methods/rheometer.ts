import { COMPONENTS, type Gradient } from '../gradient.js';
import type { ClosedDensity, Stage } from '../models/model.js';
import type { Drive, Report, Settings } from '../native/addon.js';
import { Breakdown, Kernel, type KernelOptions } from '../native/kernel.js';
import type { ProgressMeter } from './progress.js';
import { Trace } from './trace.js';

/** When a sampled steady state is read, where that is fixed beforehand. */
export interface SteadySchedule {
  /** Of the two below. The default is the slowest relaxation time. */
  unit?: number;
  /** A whole number. */
  delay: number;
  /** Of the average that follows, or 0 to read the state once. */
  span: number;
}

const HELD_BY_START =
  'no stable steady state is reached. The fibres start exactly on a line or plane that any others leave. Spread them a little';

/** Looser steps would rattle about a steady state by more than it takes to tell a stable one. */
export const WATCHING_STEP_TOLERANCE = 1e-7;

export interface RheometerSetup {
  settings: Settings;
  /** The most time steps, over all stages. */
  stepLimit: number;
  /** Whether the kernel has a shortcut to a periodic state. */
  seeksCycles?: boolean;
  /** Whether its steady solve is direct, as is usual; finds the state near the present one; or does not exist. */
  steadySolve?: 'direct' | 'nearby' | 'none';
  /** Where the density follows from the conformation. */
  density?: ClosedDensity;
  /** For a sampling method. The weights are each replica's share of the paths. */
  sampling?: { weights: Float64Array; schedule?: SteadySchedule };
  /** Where it returns the steady tensors and their errors, no equations are solved. */
  exactSteadyState?: (kappa: Gradient) => Float64Array | undefined;
}

/** What a reduced method has watched, over all the stages. */
export interface KernelLog {
  time: number[];
  value: number[];
  symptoms: number[];
}

/** A material field of one point, at one resolution, from its initial state. */
export class Rheometer {
  readonly #kernel: Kernel;
  readonly #meter: ProgressMeter;
  #solverError = [0, 0];
  steps = 0;
  rejectedMoves = 0;
  readonly log: KernelLog = { time: [], value: [], symptoms: [] };
  #elapsed = 0;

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
    return new Trace(
      length,
      this.setup.sampling?.weights ?? Float64Array.of(1),
      this.#kernel.tensors * COMPONENTS.length,
    );
  }

  /**
   * Carries the state through a stage, and writes what is observed at `times` to `output`.
   * @param share The part of the whole experiment that this is, for the progress meter.
   */
  async run(stage: Stage, times: Float64Array, output: Float64Array, share: [number, number]): Promise<void> {
    this.#meter.beginCall(...share);
    await this.#advance(stage, times, output);
  }

  /** Likewise, for the mean of what sample paths show at the times. */
  async average(stage: Stage, times: Float64Array, share: [number, number]): Promise<Trace> {
    this.#meter.beginCall(...share);
    const mean = this.newTrace(1);
    await this.#advance(stage, times, mean.values, { isAveraged: true });
    return mean;
  }

  /** Moves the state close to the periodic one of which `cycle` is a period, if the kernel knows how. */
  async seekCycle(cycle: Stage): Promise<void> {
    await this.#advance(cycle, new Float64Array(0), new Float64Array(0), { seeksCycle: true });
    this.takeSolverError();
  }

  /** The steady state of a deterministic method. */
  async solveSteady(kappa: Gradient): Promise<Trace> {
    const trace = this.newTrace(1);
    const exact = this.setup.exactSteadyState?.(kappa);
    if (exact) {
      trace.values.set(exact.subarray(0, trace.observables));
      this.#addSolverError(exact.subarray(trace.observables));
    } else {
      const report = await this.#kernel.steady(Float64Array.from(kappa), trace.values);
      if (report.growthRate > 0) throw new Breakdown('unsteady', HELD_BY_START);
      this.#addSolverError(report.error);
      this.#addToLog(report, 0);
    }
    return trace;
  }

  /** The steady state near the present one, if there is one, and how fast a disturbance to it grows. */
  async nearbySteady(kappa: Gradient): Promise<{ trace: Trace; growthRate: number } | undefined> {
    const trace = this.newTrace(1);
    const { error, growthRate } = await this.#kernel.steady(Float64Array.from(kappa), trace.values);
    if (!error.every(Number.isFinite)) return undefined;
    this.#addSolverError(error);
    return { trace, growthRate };
  }

  async density(grid: Settings, cells: number): Promise<Float64Array> {
    const density = new Float64Array(cells);
    await this.#kernel.density(grid, density);
    return density;
  }

  /** The solver's estimate of the error made in the first two tensors since the last call. */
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
    hints: Pick<Drive, 'seeksCycle' | 'isAveraged'> = {},
  ): Promise<void> {
    const stepLimit = Math.max(0, this.setup.stepLimit - this.steps);
    const drive = { omega: stage.omega, duration: stage.duration, times, stepLimit, ...hints };
    const report = await this.#kernel.advance(Float64Array.from(stage.kappa), drive, [output]);
    this.steps += report.steps;
    this.rejectedMoves += report.rejectedMoves;
    this.#addSolverError(report.error);
    this.#addToLog(report, stage.duration);
  }

  #addToLog({ log = new Float64Array(0), symptoms }: Report, duration: number): void {
    log.forEach((entry, i) =>
      i % 2 === 0 ? this.log.time.push(this.#elapsed + entry) : this.log.value.push(entry),
    );
    this.log.symptoms = [...(symptoms ?? [])];
    this.#elapsed += duration;
  }

  #addSolverError(error: Float64Array): void {
    this.#solverError = this.#solverError.map((total, tensor) => total + (error[tensor] ?? NaN));
  }
}

import { unexpected } from '../case/validate.js';
import type { Report, Settings } from '../native/addon.js';
import { Kernel, type KernelOptions } from '../native/kernel.js';
import type { Engine, FieldLadder } from './method.js';

/** Sub-steps in one `advance`. Far more than any stable use needs, but it ends a run that has stalled. */
const FIELD_STEP_LIMIT = 1e8;

/** @param reason Why a field would not use its tolerance, if it would not. */
export function refuseUnusedTolerance(
  { tolerance }: { tolerance: number | undefined },
  reason: string | false,
): void {
  if (tolerance !== undefined && reason) throw unexpected('tolerance', `none, since ${reason}`, tolerance);
}

/** The ladder of a deterministic method. */
export function deterministicLadder<Spec extends { type: string; stepTolerance?: number | undefined }>(
  given: Spec,
  hasLevels: boolean,
  at: FieldLadder<Spec>['at'],
): FieldLadder<Spec> {
  return {
    given,
    hasLevels,
    hasPaths: false,
    followsSteps: false,
    at,
    stepToleranceOf: (method) => method.stepTolerance,
    batchesOf: (method) => [method],
  };
}

/** The engine of a field that is one kernel at one resolution. */
export class KernelEngine<Spec> implements Engine<Spec> {
  readonly settings: Settings;
  report: Report | undefined;
  readonly #kernel: Kernel;

  constructor(
    readonly method: Spec,
    readonly remedy: string,
    settings: Settings,
    request: { points: number; options: KernelOptions },
  ) {
    this.settings = { ...settings, points: request.points, rheometer: false };
    this.#kernel = new Kernel(this.settings, request.options);
  }

  get rows(): number {
    return this.#kernel.rows;
  }

  async advance(
    kappa: Float64Array,
    dt: number,
    outputs: Float64Array[],
    finalKappa?: Float64Array,
  ): Promise<void> {
    const drive = {
      omega: 0,
      duration: dt,
      times: Float64Array.of(dt),
      stepLimit: FIELD_STEP_LIMIT,
      finalKappa,
    };
    this.report = await this.#kernel.advance(kappa, drive, outputs);
  }

  dispose(): void {
    this.#kernel.dispose();
  }
}

// Native formulas whose arguments come from the user, with this library's errors.
import { addon, type NativeFormula, type Settings } from './addon.js';
import { NativeHandle, translate, type KernelOptions, type Outputs } from './kernel.js';

/** @param subject What is at fault if the addon refuses its input. */
export function evaluateNow(settings: Settings, subject: string): Float64Array {
  try {
    return addon().evaluate(settings);
  } catch (error) {
    throw translate(error, subject);
  }
}

/** One evaluation, off the event loop. */
export class Formula extends NativeHandle<NativeFormula> {
  readonly #threads: number;

  constructor(options: KernelOptions, subject: string) {
    super(() => new (addon().Formula)(), options, subject);
    this.#threads = options.threads;
  }

  /** Spreads the values over `outputs` in turn. */
  async evaluate(settings: Settings, outputs: Outputs): Promise<void> {
    this.record(settings, false);
    await this.call(
      'evaluate',
      (formula) => formula.evaluate({ ...settings, threads: this.#threads }),
      outputs,
    );
    this.dispose();
  }

  /** For values whose number is not known beforehand. */
  async valuesOf(settings: Settings): Promise<Float64Array> {
    let values = new Float64Array(0);
    await this.evaluate(settings, (count) => [(values = new Float64Array(count))]);
    return values;
  }
}

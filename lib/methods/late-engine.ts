import { AbortError } from '../errors.js';
import type { Engine } from './method.js';

/** An engine that is built in its first step, since that takes time. */
export class LateEngine<Spec> implements Engine<Spec> {
  readonly method: Spec;
  readonly rows: number;
  readonly remedy: string;
  readonly #disposal = new AbortController();
  readonly #build: () => Promise<Engine<Spec>>;
  #engine: Engine<Spec> | undefined;

  /** @param build Its signal aborts with the caller's, and when this is disposed of. */
  constructor(
    known: Pick<Engine<Spec>, 'method' | 'rows' | 'remedy'>,
    signal: AbortSignal | undefined,
    build: (signal: AbortSignal) => Promise<Engine<Spec>>,
  ) {
    this.method = known.method;
    this.rows = known.rows;
    this.remedy = known.remedy;
    this.#build = () => build(AbortSignal.any([this.#disposal.signal, ...(signal ? [signal] : [])]));
  }

  async advance(...step: Parameters<Engine<Spec>['advance']>): Promise<void> {
    this.#engine ??= await this.#build();
    if (this.#disposal.signal.aborted) throw new AbortError();
    await this.#engine.advance(...step);
  }

  dispose(): void {
    this.#disposal.abort();
    this.#engine?.dispose();
  }
}

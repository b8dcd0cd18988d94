// A native field, with cancellation, progress and this library's errors.
import { AbortError, InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { roughly } from '../numeric.js';
import { addon, type Drive, type NativeField, type Report, type Settings } from './addon.js';

export interface KernelOptions {
  threads: number;
  signal?: AbortSignal | undefined;
  /** Receives the finished share of the call in progress. */
  onFraction?: ((fraction: number) => void) | undefined;
}

/** A run that ended without an answer. Its caller decides whether another resolution may do better. */
export class Breakdown extends Error {
  constructor(
    readonly reason: 'diverged' | 'tooCostly',
    message: string,
  ) {
    super(message);
  }
}

const PROGRESS_INTERVAL_MS = 50;

// One listener for each signal, however many jobs share it: Node warns at more than ten.
const waitingOn = new WeakMap<AbortSignal, Set<() => void>>();

function listen(signal: AbortSignal, callback: () => void): () => void {
  const callbacks = waitingOn.get(signal) ?? new Set();
  if (!waitingOn.has(signal)) {
    waitingOn.set(signal, callbacks);
    signal.addEventListener('abort', () => {
      for (const waiting of callbacks) waiting();
    });
  }
  callbacks.add(callback);
  return () => callbacks.delete(callback);
}

function translate(error: unknown): unknown {
  if (!(error instanceof Error) || !('code' in error)) return error;
  switch (error.code) {
    case 'input':
      return new InputError('method', error.message);
    case 'diverged':
      return new Breakdown('diverged', error.message);
    case 'tooCostly':
    case 'memory':
      return new Breakdown('tooCostly', error.message);
    case 'cancelled':
      return new AbortError();
    default:
      return error;
  }
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(signal.reason);
}

export function checkMemory(field: string, bytes: number): void {
  if (bytes <= LIMITS.memoryBytes) return;
  const inGiB = (count: number): string => `${roughly(count / 2 ** 30)} GiB`;
  throw new InputError(
    field,
    `expected a size within the memory limit of ${inGiB(LIMITS.memoryBytes)}, got one that needs ${inGiB(bytes)}`,
  );
}

export class Kernel {
  readonly #field: NativeField;
  readonly #options: KernelOptions;
  #rejectCall: ((error: Error) => void) | undefined;

  constructor(settings: Settings, options: KernelOptions) {
    this.#options = options;
    try {
      this.#field = new (addon().Field)({ ...settings, threads: options.threads });
    } catch (error) {
      throw translate(error);
    }
  }

  /** Unknowns of one point. */
  get rows(): number {
    return this.#field.rows;
  }

  /** Fills `outputs`, in turn, with times × replicas × tensors × points × components. */
  advance(kappa: Float64Array, drive: Drive, outputs: Float64Array[]): Promise<Report> {
    return this.#call(() => this.#field.advance(kappa, drive), outputs);
  }

  steady(kappa: Float64Array, output: Float64Array): Promise<Report> {
    return this.#call(() => this.#field.steady(kappa), [output]);
  }

  /** Fills `state` with rows × points. */
  async readState(state: Float64Array): Promise<void> {
    await this.#call(() => this.#field.readState(), [state]);
  }

  async writeState(state: Float64Array): Promise<void> {
    await this.#call(() => this.#field.writeState(state), []);
  }

  /** Frees the memory, and cancels a call in progress. */
  dispose(): void {
    this.#field.dispose();
    this.#rejectCall?.(new AbortError());
  }

  // An abort rejects at once. The native job owns its memory, and ends by itself at its next checkpoint.
  async #call(start: () => Promise<Report>, outputs: Float64Array[]): Promise<Report> {
    const { signal, onFraction } = this.#options;
    throwIfAborted(signal);
    let stopListening: (() => void) | undefined;
    let timer: NodeJS.Timeout | undefined;
    try {
      const report = await new Promise<Report>((resolve, reject) => {
        this.#rejectCall = reject;
        start().then(resolve, reject);
        if (signal) {
          stopListening = listen(signal, () => {
            reject(new AbortError(signal.reason));
          });
        }
        if (!onFraction) return;
        // What the listener throws must end this call, not the process.
        timer = setInterval(() => {
          Promise.resolve(this.#field.progress()).then(onFraction).catch(reject);
        }, PROGRESS_INTERVAL_MS);
      });
      this.#field.collect(...outputs);
      return report;
    } catch (error) {
      this.#field.dispose();
      throw translate(error);
    } finally {
      this.#rejectCall = undefined;
      clearInterval(timer);
      stopListening?.();
    }
  }
}

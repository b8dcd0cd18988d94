// Native fields and flows, with cancellation, progress and this library's errors.
import { AbortError, InputError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { roughly } from '../numeric.js';
import {
  addon,
  type Drive,
  type NativeField,
  type NativeObject,
  type Report,
  type Settings,
} from './addon.js';
import {
  answerOf,
  sumOfAnswers,
  throwIfAborted,
  type Answer,
  type Follower,
  type Ranks,
  type Recorder,
} from './calls.js';

export interface KernelOptions {
  threads: number;
  signal?: AbortSignal | undefined;
  /** Receives the finished share of the call in progress. */
  onFraction?: ((fraction: number) => void) | undefined;
  recorder?: Recorder | undefined;
  ranks?: Ranks | undefined;
}

/** A run that ended without an answer. Its caller decides whether another resolution may do better. */
export class Breakdown extends Error {
  constructor(
    readonly reason: 'diverged' | 'stalled' | 'tooCostly' | 'unsteady',
    message: string,
  ) {
    super(message);
  }
}

const PROGRESS_INTERVAL_MS = 50;
const NO_GRADIENT = new Float64Array(0);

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

export function translate(error: unknown, subject: string): unknown {
  if (!(error instanceof Error) || !('code' in error)) return error;
  switch (error.code) {
    case 'input':
      return new InputError(subject, error.message);
    case 'diverged':
    case 'stalled':
      return new Breakdown(error.code, error.message);
    case 'tooCostly':
    case 'memory':
      return new Breakdown('tooCostly', error.message);
    case 'cancelled':
      return new AbortError();
    default:
      return error;
  }
}

export function checkMemory(field: string, bytes: number): void {
  if (bytes <= LIMITS.memoryBytes) return;
  const inGiB = (count: number): string => `${roughly(count / 2 ** 30)} GiB`;
  throw new InputError(
    field,
    `expected a size within the memory limit of ${inGiB(LIMITS.memoryBytes)}, got one that needs ${inGiB(bytes)}`,
  );
}

/** Arrays to spread the values of a call over, or a function that makes them for so many values. */
export type Outputs = Float64Array[] | ((count: number) => Float64Array[]);

function spread(answer: Answer, outputs: Outputs): Report {
  if ('code' in answer) throw Object.assign(new Error(answer.message), { code: answer.code });
  const { values, report } = answer;
  let next = 0;
  for (const target of typeof outputs === 'function' ? outputs(values.length) : outputs)
    target.set(values.subarray(next, (next += target.length)));
  if (next !== values.length) throw new RangeError(`Expected ${next} values, got ${values.length}`);
  return report;
}

export class NativeHandle<Native extends NativeObject> {
  protected readonly native: Native;
  /** Set if each rank has only a share of the work, and the answers are to be summed. */
  protected sharedAmong: Ranks | undefined;
  readonly #options: KernelOptions;
  readonly #subject: string;
  #follower: Follower | undefined;
  #rejectCall: ((error: Error) => void) | undefined;

  /** @param subject The part of the case that is at fault if the addon refuses its input. */
  constructor(create: () => Native, options: KernelOptions, subject: string) {
    this.#options = options;
    this.#subject = subject;
    try {
      this.native = create();
    } catch (error) {
      throw translate(error, subject);
    }
  }

  /** Frees the memory, and cancels a call in progress. */
  dispose(): void {
    (this.#follower ?? this.native).dispose();
    this.#rejectCall?.(new AbortError());
  }

  /** Puts its calls into the run's checkpoint, if there is one. The settings tell it from other objects. */
  protected record(settings: unknown, keepsState: boolean): void {
    this.#follower = this.#options.recorder?.follow(this.native, settings, keepsState);
  }

  /** @param request The arguments that `start` passes. */
  protected async call(
    request: unknown,
    start: (native: Native) => Promise<Report>,
    outputs: Outputs,
  ): Promise<Report> {
    const { native, sharedAmong: ranks } = this;
    const run = (): Promise<Report> => start(native);
    throwIfAborted(this.#options.signal);
    try {
      if (this.#follower ?? ranks) {
        const own = await this.#watch(this.#follower?.answer(request, run) ?? answerOf(native, run));
        return spread(ranks ? await ranks.combine(own, sumOfAnswers) : own, outputs);
      }
      const report = await this.#watch(run());
      native.collect(...(typeof outputs === 'function' ? outputs(native.count()) : outputs));
      return report;
    } catch (error) {
      this.dispose();
      throw translate(error, this.#subject);
    }
  }

  // An abort rejects at once. The native job owns its memory, and ends by itself at its next checkpoint.
  async #watch<Value>(job: Promise<Value>): Promise<Value> {
    const { signal, onFraction } = this.#options;
    let stopListening: (() => void) | undefined;
    let timer: NodeJS.Timeout | undefined;
    try {
      return await new Promise<Value>((resolve, reject) => {
        this.#rejectCall = reject;
        job.then(resolve, reject);
        if (signal) {
          stopListening = listen(signal, () => {
            reject(new AbortError(signal.reason));
          });
        }
        if (!onFraction) return;
        // What the listener throws must end this call, not the process.
        timer = setInterval(() => {
          Promise.resolve(this.native.progress()).then(onFraction).catch(reject);
        }, PROGRESS_INTERVAL_MS);
      });
    } finally {
      this.#rejectCall = undefined;
      clearInterval(timer);
      stopListening?.();
    }
  }
}

export class Kernel extends NativeHandle<NativeField> {
  constructor(settings: Settings, options: KernelOptions) {
    super(() => new (addon().Field)({ ...settings, threads: options.threads }), options, 'method');
    const { ranks } = options;
    const isRheometer = settings['rheometer'] === true;
    if (ranks && isRheometer && this.native.takeShare({ rank: ranks.rank, size: ranks.size }))
      this.sharedAmong = ranks;
    // A deterministic rheometer takes a whole stage in one call, which cannot pause.
    this.record(settings, !isRheometer || this.native.isSampled);
  }

  /** Unknowns of one point. */
  get rows(): number {
    return this.native.rows;
  }

  /** Blocks of six numbers in one observation. */
  get tensors(): number {
    return this.native.tensors;
  }

  /** Fills `outputs`, in turn, with times × replicas × tensors × points × components. */
  advance(kappa: Float64Array, drive: Drive, outputs: Float64Array[]): Promise<Report> {
    return this.call(
      { kappa, drive },
      (field) =>
        field.advance(kappa, {
          seeksCycle: false,
          isAveraged: false,
          ...drive,
          finalKappa: drive.finalKappa ?? NO_GRADIENT,
        }),
      outputs,
    );
  }

  steady(kappa: Float64Array, output: Float64Array): Promise<Report> {
    return this.call({ steady: kappa }, (field) => field.steady(kappa), [output]);
  }

  async density(grid: Settings, output: Float64Array): Promise<void> {
    await this.call({ grid }, (field) => field.density(grid), [output]);
  }

  /** Fills `state` with rows × points. */
  async readState(state: Float64Array): Promise<void> {
    await this.call('readState', (field) => field.readState(), [state]);
  }

  async writeState(state: Float64Array): Promise<void> {
    await this.call({ state }, (field) => field.writeState(state), []);
  }
}

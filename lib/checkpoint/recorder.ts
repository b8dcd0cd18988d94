// Keeps what a run has done, and gives it back to the same run later.
//
// A run is a function of what its native calls answer. So a later run starts from the top, is given the same answers at
// once, and takes up the kernels' stored state where the answers end.
import { setImmediate as nextTurn } from 'node:timers/promises';

import { valueAt } from '../case/validate.js';
import { messageOf } from '../errors.js';
import { fingerprintOf } from '../io/fingerprint.js';
import type { NativeObject, Report } from '../native/addon.js';
import { throwIfAborted, type Answer, type Follower, type Recorder } from '../native/calls.js';
import { CallLog } from './call-log.js';
import type { Contents, StoredLog } from './file.js';

export type Progress = Pick<Contents, 'parts' | 'logs'>;

/** The event loop gets a turn after so many stored answers. */
const RECALLS_IN_A_TURN = 256;

export interface Store {
  write(progress: Progress): Promise<void>;
  /** Is told why a kill would now lose work. The run goes on. */
  warn(problem: string, cause?: string): void;
}

export class RunRecorder implements Recorder {
  /** A lack of memory may not come again, so nothing that follows from one is saved. */
  lackedMemory = false;
  readonly #parts: Map<string, unknown>;
  /** Those that this run has not yet come to. */
  readonly #storedLogs: Map<string, StoredLog>;
  readonly #logs = new Map<string, CallLog>();
  readonly #undisposed = new Set<CallLog>();
  readonly #uses = new Map<string, number>();
  /** The key of the part in progress, with which the keys of all that is within it begin. */
  #scope = '';
  #saving: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #hasNews = false;
  #recalls = 0;

  constructor(
    stored: Progress | undefined,
    readonly store: Store,
    readonly seconds: number,
    readonly signal: AbortSignal | undefined,
  ) {
    this.#parts = new Map(Object.entries(stored?.parts ?? {}));
    this.#storedLogs = new Map(Object.entries(stored?.logs ?? {}));
    this.#schedule();
  }

  follow(native: NativeObject, settings: unknown, keepsState: boolean): Follower {
    let log: CallLog | undefined;
    return {
      // An object that is never called leaves no trace.
      answer: (request, start) =>
        this.#answer((log ??= this.#open(native, settings, keepsState)), fingerprintOf(request), start),
      dispose: () => {
        if (log) this.#close(log);
        else native.dispose();
      },
    };
  }

  async remember<Value>(name: unknown, work: () => Promise<Value>): Promise<Value> {
    const key = this.#keyFor(name);
    if (this.#parts.has(key)) return this.#parts.get(key) as Value;
    const outer = this.#scope;
    this.#scope = key;
    try {
      const value = await work();
      for (const map of [this.#parts, this.#storedLogs, this.#logs, this.#uses]) {
        for (const inner of map.keys()) if (inner.startsWith(`${key}/`)) map.delete(inner);
      }
      this.#parts.set(key, value);
      this.#hasNews = true;
      return value;
    } finally {
      this.#scope = outer;
    }
  }

  /** Ends the timed saves. */
  async stop(): Promise<void> {
    await this.#saving;
    clearTimeout(this.#timer);
  }

  /** Stores all that is done so far, but for the log of this key, and gives what it stored. */
  async save(droppedKey = ''): Promise<Progress> {
    const progress = await this.#progress();
    Reflect.deleteProperty(progress.logs, droppedKey);
    if (!this.lackedMemory) await this.store.write(progress);
    return progress;
  }

  dispose(): void {
    for (const log of this.#undisposed) log.dispose();
  }

  /** It pauses a call in progress. */
  async #progress(): Promise<Progress> {
    const parts = Object.fromEntries(this.#parts);
    const logs = Object.fromEntries(this.#storedLogs);
    for (const [key, log] of [...this.#logs]) {
      const snapshot = await log.snapshot();
      if (snapshot) logs[key] = snapshot;
    }
    return { parts, logs };
  }

  #keyFor(name: unknown): string {
    const stem = `${this.#scope}/${fingerprintOf(name)}`;
    const use = this.#uses.get(stem) ?? 0;
    this.#uses.set(stem, use + 1);
    return `${stem}.${use}`;
  }

  #open(native: NativeObject, settings: unknown, keepsState: boolean): CallLog {
    const key = this.#keyFor(settings);
    const log = new CallLog(key, native, keepsState, this.#storedLogs.get(key));
    this.#storedLogs.delete(key);
    this.#logs.set(key, log);
    this.#undisposed.add(log);
    return log;
  }

  #close(log: CallLog): void {
    // A cancelled run lets go of objects whose state the last save still needs.
    if (this.signal?.aborted || !this.#undisposed.delete(log)) return;
    log.close();
    void Promise.resolve(this.#saving).then(() => {
      log.dispose();
    });
  }

  async #answer(log: CallLog, request: string, start: () => Promise<Report>): Promise<Answer> {
    let answer = log.recall(request);
    if (answer && ++this.#recalls % RECALLS_IN_A_TURN === 0) await nextTurn();
    const mustWait = (): boolean => this.#saving !== undefined || this.signal?.aborted === true;
    while (!answer) {
      await this.#saving;
      throwIfAborted(this.signal);
      this.#hasNews ||= log.canPause;
      answer = await log.run(request, start, mustWait).catch((error: unknown) => {
        this.#noteMemory(error);
        throw error;
      });
      this.#noteMemory(answer);
      this.#hasNews = true;
    }
    if (log.isTooLong) this.store.warn('has no room for this pass, which would begin again');
    return answer;
  }

  #noteMemory(outcome: unknown): void {
    this.lackedMemory ||= valueAt(outcome, ['code']) === 'memory';
  }

  // The interval starts when a save ends, so that slow saves still leave time to compute.
  #schedule(): void {
    this.#timer = setTimeout(() => {
      this.#saving = this.#saveNews().then(() => {
        this.#saving = undefined;
        this.#schedule();
      });
    }, 1000 * this.seconds).unref();
  }

  async #saveNews(): Promise<void> {
    if (!this.#hasNews) return;
    this.#hasNews = false;
    try {
      await this.save();
    } catch (error) {
      this.store.warn('could not be saved', messageOf(error));
      this.#hasNews = true;
    }
  }
}

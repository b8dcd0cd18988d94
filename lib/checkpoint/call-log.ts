// The calls of one native object, from which a later run can repeat it without the work.
import type { NativeObject, Report, Resumable } from '../native/addon.js';
import { answerOf, valuesOf, type Answer } from '../native/calls.js';
import type { StoredLog } from './file.js';

/** A longer log is given up, and its pass would begin again. */
const MOST_LOG_BYTES = 2 ** 29;
/** Roughly what a call takes beside its values. */
const CALL_BYTES = 1024;

/** The run asks for other calls than the log has, as it may in another release. */
export class OutdatedLog extends Error {
  constructor(readonly key: string) {
    super('a part of the checkpoint no longer fits the run, and was dropped. Run the same command again');
  }
}

function isResumable(native: NativeObject): native is NativeObject & Resumable {
  return 'isResumable' in native && native.isResumable === true;
}

export class CallLog {
  readonly #native: NativeObject;
  /** Nothing, if it has no state that can be saved. */
  #resumable: (NativeObject & Resumable) | undefined;
  /** Until the object has caught up with it. */
  #stored: StoredLog | undefined;
  #calls: StoredLog['calls'] | undefined = [];
  #bytes = 0;
  #pausedRequest: string | undefined;
  #job: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  constructor(
    readonly key: string,
    native: NativeObject,
    keepsState: boolean,
    stored: StoredLog | undefined,
  ) {
    this.#native = native;
    this.#resumable = keepsState && isResumable(native) ? native : undefined;
    this.#resumable?.allowPauses();
    this.#stored = stored;
  }

  get canPause(): boolean {
    return this.#resumable !== undefined;
  }

  get isTooLong(): boolean {
    return !this.#stored && this.#bytes > MOST_LOG_BYTES;
  }

  /** What an earlier run was told, if it came so far. */
  recall(request: string): Answer | undefined {
    const call = this.#calls && this.#stored?.calls[this.#calls.length];
    if (!call) return undefined;
    if (call.request !== request) throw new OutdatedLog(this.key);
    this.#add(request, call.answer as Answer);
    return call.answer as Answer;
  }

  /** Gives nothing if it paused. */
  run(request: string, start: () => Promise<Report>, mustWait: () => boolean): Promise<Answer | undefined> {
    const work = async (): Promise<Answer | undefined> => {
      if (this.#stored) await this.#catchUp(this.#stored, request);
      if (mustWait()) return undefined;
      const answer = await answerOf(this.#native, start);
      const hasPaused = 'code' in answer && answer.code === 'paused';
      this.#pausedRequest = hasPaused ? request : undefined;
      if (hasPaused) return undefined;
      this.#add(request, answer);
      return answer;
    };
    const job = work();
    this.#job = job.catch(() => (this.#calls = undefined));
    return job;
  }

  /** No more calls will come, so the state is not needed. */
  close(): void {
    this.#isClosed = true;
  }

  dispose(): void {
    this.#native.dispose();
  }

  /** What a later run needs. It pauses a call in progress, and no other may start until it is done. */
  async snapshot(): Promise<StoredLog | undefined> {
    if (this.#stored) return this.#stored;
    if (this.#isClosed) return this.#calls && { calls: this.#calls };
    this.#resumable?.pause();
    if (this.#resumable) await this.#job;
    const [native, calls, pausedRequest] = [this.#resumable, this.#calls, this.#pausedRequest];
    if (!native || !calls) return undefined;
    await native.save();
    return { calls, state: valuesOf(native), pausedRequest };
  }

  async #catchUp({ state, pausedRequest }: StoredLog, request: string): Promise<void> {
    if (!state || !this.#resumable || (pausedRequest ?? request) !== request) throw new OutdatedLog(this.key);
    await this.#resumable.restore(state).catch((error: unknown) => {
      const isMisfit = error instanceof Error && 'code' in error && error.code === 'input';
      throw isMisfit ? new OutdatedLog(this.key) : error;
    });
    this.#pausedRequest = pausedRequest;
    this.#stored = undefined;
  }

  #add(request: string, answer: Answer): void {
    this.#calls?.push({ request, answer });
    // A failure leaves the state in the middle of a step.
    if ('code' in answer) this.#resumable = undefined;
    this.#bytes += CALL_BYTES + ('code' in answer ? 0 : answer.values.byteLength);
    if (this.isTooLong) this.#calls = undefined;
  }
}

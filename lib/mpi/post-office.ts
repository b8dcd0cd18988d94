// This process's end of an MPI job. Messages are polled for, so that no call of MPI ever holds up the event loop.
import { deserialize, serialize } from 'node:v8';
import { isMainThread } from 'node:worker_threads';

import { InputError } from '../errors.js';
import { loadMpiAddon } from './addon.js';

export interface Message {
  /** The ranks number their joint calls alike. */
  call: number;
  from: number;
  kind: string;
  body: unknown;
}

/** Sent for the next call by a process that ends, so that no other waits for it there. */
export const GONE = 'gone';

export class PostOffice {
  static #shared: PostOffice | undefined;

  readonly rank: number;
  readonly size: number;
  /** So far. */
  readonly sent = { messages: 0, bytes: 0 };
  readonly #addon = loadMpiAddon();
  /** Those of later calls. */
  #early: Message[] = [];
  #call = 0;
  #isInCall = false;
  #isClosed = false;

  private constructor() {
    ({ rank: this.rank, size: this.size } = this.#addon.start());
    process.once('exit', (code) => {
      if (this.#isClosed) return;
      if (code !== 0 || this.#isInCall) {
        this.#addon.abortAtExit(code || 1);
        return;
      }
      this.#call++;
      for (const rank of this.neighbours) this.post(rank, GONE);
      this.close();
    });
  }

  static shared(): PostOffice {
    if (!isMainThread) throw new InputError('mpi', 'expected the main thread, got a worker thread');
    return (PostOffice.#shared ??= new PostOffice());
  }

  /** Rank 0 has all the others, and they have it. */
  get neighbours(): number[] {
    return this.rank === 0 ? Array.from({ length: this.size - 1 }, (_, i) => i + 1) : [0];
  }

  get isSending(): boolean {
    return this.#addon.unsent() > 0;
  }

  beginCall(): void {
    this.#call++;
    this.#isInCall = true;
  }

  endCall(): void {
    this.#isInCall = false;
  }

  post(rank: number, kind: string, body?: unknown): void {
    const bytes = serialize({ call: this.#call, from: this.rank, kind, body } satisfies Message);
    this.#addon.post(rank, bytes);
    this.sent.messages++;
    this.sent.bytes += bytes.length;
  }

  /** The new messages of the present call. Those of earlier ones are dropped. */
  collect(): Message[] {
    const arrived = this.#early;
    for (let bytes; (bytes = this.#addon.poll());) arrived.push(deserialize(bytes) as Message);
    this.#early = arrived.filter(({ call }) => call > this.#call);
    return arrived.filter(({ call }) => call === this.#call);
  }

  /** Waits until every rank has done the same. */
  close(): void {
    this.#isClosed = true;
    this.#addon.finalize();
  }
}

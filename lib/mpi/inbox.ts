// The messages of one joint call, and those who wait for them.
import type { Message, PostOffice } from './post-office.js';

/** In ms. Between polls it sleeps for a share of the time that it has heard nothing, within these bounds. */
const SLEEP = { share: 0.05, least: 1, most: 20 };
/** A rank with nothing else to do polls without a break for so many ms. */
const SPIN_MS = 3;

interface Waiter {
  accepts: (message: Message) => boolean;
  resolve: (message: Message) => void;
}

export class Inbox {
  readonly #held: Message[] = [];
  readonly #waiters: Waiter[] = [];
  #whenSent: (() => void)[] = [];
  #lastNews = 0;
  #spinsUntil = 0;
  #cancelPoll: (() => void) | undefined;

  /** @param intercept Sees each message first, and says whether it has dealt with it. */
  constructor(
    readonly office: PostOffice,
    readonly intercept: (message: Message) => boolean,
  ) {}

  /** Polls soon. */
  stir(isIdle = false): void {
    this.#lastNews = performance.now();
    if (isIdle) this.#spinsUntil = this.#lastNews + SPIN_MS;
    this.#pollAfter(0);
  }

  next(accepts: Waiter['accepts']): Promise<Message> {
    const index = this.#held.findIndex(accepts);
    const [held] = index < 0 ? [] : this.#held.splice(index, 1);
    return held ? Promise.resolve(held) : new Promise((resolve) => this.#waiters.push({ accepts, resolve }));
  }

  /** Until MPI has taken all that was posted. */
  sent(): Promise<void> {
    this.stir(true);
    return new Promise((resolve) => this.#whenSent.push(resolve));
  }

  close(): void {
    this.#cancelPoll?.();
  }

  #pollAfter(delay: number): void {
    this.#cancelPoll?.();
    if (delay === 0) {
      this.#cancelPoll = clearImmediate.bind(null, setImmediate(this.#poll));
    } else {
      this.#cancelPoll = clearTimeout.bind(null, setTimeout(this.#poll, delay));
    }
  }

  readonly #poll = (): void => {
    const messages = this.office.collect();
    for (const message of messages.filter((one) => !this.intercept(one))) {
      const index = this.#waiters.findIndex(({ accepts }) => accepts(message));
      const [waiter] = index < 0 ? [] : this.#waiters.splice(index, 1);
      if (waiter) waiter.resolve(message);
      else this.#held.push(message);
    }
    if (!this.office.isSending) for (const resolve of this.#whenSent.splice(0)) resolve();

    const now = performance.now();
    // A long message moves on only while its sender polls.
    if (messages.length > 0 || this.office.isSending) this.#lastNews = now;
    const sleep = Math.min(SLEEP.most, Math.max(SLEEP.least, SLEEP.share * (now - this.#lastNews)));
    this.#pollAfter(now < this.#spinsUntil ? 0 : sleep);
  };
}

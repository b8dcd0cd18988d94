// Works on several items at once, and yields their values in order, no faster than they are taken.
import { setImmediate as nextTurn } from 'node:timers/promises';

import { throwIfAborted } from '../../native/calls.js';

export interface Window {
  /** The most items in progress, and the most that are begun but not yet yielded. */
  running: number;
  ahead: number;
}

/** Wakes whoever waits for something to change. */
class Bell {
  #waiting: (() => void)[] = [];

  wait(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  ring = (): void => {
    for (const wake of this.#waiting.splice(0)) wake();
  };
}

/** Leaving the loop early cancels the work in progress, and waits for it to end. */
export async function* inOrder<Item, Value>(
  items: Iterable<Item> | AsyncIterable<Item>,
  work: (item: Item, index: number, signal: AbortSignal) => Promise<Value>,
  window: Window,
  signal: AbortSignal | undefined,
): AsyncGenerator<Value, void> {
  throwIfAborted(signal);
  const stop = new AbortController();
  const bell = new Bell();
  const cancel = (): void => {
    stop.abort(signal?.reason);
    bell.ring();
  };
  signal?.addEventListener('abort', cancel);
  const begun: Promise<Value>[] = [];
  const state = { running: 0, isFed: false };
  const mustWait = (): boolean =>
    !stop.signal.aborted && (state.running >= window.running || begun.length >= window.ahead);

  // It runs beside the loop below, so that a source that waits does not hold back finished values.
  const feed = async (): Promise<void> => {
    let index = 0;
    for await (const item of items) {
      if (stop.signal.aborted) return;
      state.running++;
      const value = work(item, index++, stop.signal);
      begun.push(value);
      const end = (): void => {
        state.running--;
        bell.ring();
      };
      value.then(end, end);
      // Items that fail at once would otherwise never let the event loop turn.
      await nextTurn();
      while (mustWait()) await bell.wait();
    }
  };
  const feeding = feed();
  const endFeeding = (): void => {
    state.isFed = true;
    bell.ring();
  };
  feeding.then(endFeeding, endFeeding);

  try {
    for (;;) {
      throwIfAborted(signal);
      const [first] = begun;
      if (first) {
        const value = await first;
        void begun.shift();
        bell.ring();
        yield value;
      } else if (state.isFed) {
        await feeding;
        return;
      } else {
        await bell.wait();
      }
    }
  } finally {
    signal?.removeEventListener('abort', cancel);
    cancel();
    await Promise.allSettled(begun);
  }
}

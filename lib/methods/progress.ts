/** What `onProgress` receives. */
export interface Progress {
  /** Rises from 0 to 1. It is an estimate, since the number of refinements is not known beforehand. */
  fraction: number;
  /** The pass in progress, such as "spectral, degree 40". */
  message: string;
}

/** The listener for one of several equal parts of some work. */
export function partOfProgress(
  listener: ((progress: Progress) => void) | undefined,
  part: number,
  parts: number,
): typeof listener {
  return (
    listener &&
    (({ fraction, message }) => {
      listener({ fraction: (part + fraction) / parts, message: `${part + 1} of ${parts}: ${message}` });
    })
  );
}

/** Maps an unknown number of passes, each made of several native calls, on one rising fraction. */
export class ProgressMeter {
  readonly #listener: ((progress: Progress) => void) | undefined;
  #message = '';
  #fraction = 0;
  #pass = { from: 0, to: 0 };
  #call = { from: 0, to: 1 };

  constructor(listener?: (progress: Progress) => void) {
    this.#listener = listener;
  }

  /** Starts a pass that is expected to take `share` of what is left. */
  beginPass(message: string, share: number): void {
    const from = this.#pass.to;
    this.#message = message;
    this.#pass = { from, to: from + share * (1 - from) };
    this.beginCall(0, 1);
  }

  /** Starts a call that covers this part of the pass. */
  beginCall(from: number, to: number): void {
    this.#call = { from, to };
    this.update(0);
  }

  /** Reports the finished share of the call. */
  update(share: number): void {
    const ofPass = this.#call.from + share * (this.#call.to - this.#call.from);
    const fraction = this.#pass.from + ofPass * (this.#pass.to - this.#pass.from);
    this.#fraction = Math.max(this.#fraction, Math.min(fraction, 1));
    this.#listener?.({ fraction: this.#fraction, message: this.#message });
  }

  finish(): void {
    this.#listener?.({ fraction: 1, message: 'done' });
  }
}

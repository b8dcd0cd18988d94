// What may stand between a native object and its caller: a checkpoint's recorder, and the other ranks of an MPI job.
import { AbortError } from '../errors.js';
import type { NativeObject, Report } from './addon.js';

/** How a native call ended, as plain data. The codes are those of native/addon/conversions.cpp. */
export type Answer = { report: Report; values: Float64Array } | { code: string; message: string };

export interface Follower {
  /** @param request The arguments of the call. */
  answer(request: unknown, start: () => Promise<Report>): Promise<Answer>;
  dispose(): void;
}

export interface Recorder {
  /** @param keepsState Whether a call in progress is worth waiting for, to save the object's state. */
  follow(native: NativeObject, settings: unknown, keepsState: boolean): Follower;
  /** Keeps the plain data that the work gives, in place of all the calls that it took. */
  remember<Value>(name: unknown, work: () => Promise<Value>): Promise<Value>;
}

/** Processes that run the same case, and so come to the same meetings in the same order. */
export interface Ranks {
  readonly rank: number;
  readonly size: number;
  /** Gives every rank the values of all, joined in the order of the ranks. */
  combine<Value>(own: Value, join: (lower: Value, higher: Value) => Value): Promise<Value>;
  /** The same, for what is no share of the work. */
  agree<Value>(own: Value, join: (lower: Value, higher: Value) => Value): Promise<Value>;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(signal.reason);
}

export function valuesOf(native: NativeObject): Float64Array<ArrayBuffer> {
  const values = new Float64Array(native.count());
  native.collect(values);
  return values;
}

export async function answerOf(native: NativeObject, start: () => Promise<Report>): Promise<Answer> {
  try {
    return { report: await start(), values: valuesOf(native) };
  } catch (error) {
    if (!(error instanceof Error && 'code' in error) || error.code === 'cancelled') throw error;
    return { code: String(error.code), message: error.message };
  }
}

/** Of two shares of the same sample paths. It reuses the memory of the higher, which is a message's own. */
export function sumOfAnswers(lower: Answer, higher: Answer): Answer {
  if ('code' in lower) return lower;
  if ('code' in higher) return higher;
  const steps = lower.report.steps + higher.report.steps;
  const rejectedMoves = lower.report.rejectedMoves + higher.report.rejectedMoves;
  const { values } = higher;
  for (let i = 0; i < values.length; i++) values[i] = (values[i] ?? NaN) + (lower.values[i] ?? NaN);
  return { report: { ...lower.report, steps, rejectedMoves }, values };
}

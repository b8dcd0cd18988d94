// Waits for a steady or periodic state, in windows that grow with the time already spent.
import { historyGap, worstRelative, type Measurement } from '../methods/measurement.js';
import { Breakdown } from '../native/kernel.js';
import { at } from '../numeric.js';

/** In relaxation times: the first window from rest, and the least that any later one lasts. */
export const FIRST_WINDOW = 4;
const SHORTEST_WINDOW = 1;
const MOST_WINDOWS = 20;
/** Hundreds of readings are compared at once, so three standard errors would often be passed by chance. */
const NOISE_ALLOWANCE = 4.5;

/** A nematic can linger near a state that it will leave. However loose the tolerance, it must settle to this. */
export const DELICATE_TOLERANCE = 1e-6;

/** Runs on for so many cycles, and measures the latter part of them. */
export type Window = (cycles: number, share: [number, number]) => Promise<Measurement>;

function hasSettled(latest: Measurement, earlier: Measurement, tolerance: number): boolean {
  const clearDrift = (i: number): number => {
    const noise = Math.hypot(at(latest.historyStandardError, i), at(earlier.historyStandardError, i));
    return historyGap(latest, earlier, i) - NOISE_ALLOWANCE * noise;
  };
  // Rounding leaves this much from one cycle to the next.
  return worstRelative(latest, clearDrift) <= Math.max(latest.isSampled ? 0 : tolerance / 8, 1e-12);
}

/**
 * Each window is at least half as long as all before it. A transient that is slower than that shows as a
 * large drift, and a faster one has less left to go than it drifted, so the last drift bounds what is left.
 * @param twin A measurement whose number of windows to repeat.
 */
export async function settle(
  measureWindow: Window,
  { cycleTime, firstCycles, longestTime }: { cycleTime: number; firstCycles: number; longestTime: number },
  tolerance: number,
  twin: Measurement | undefined,
): Promise<Measurement> {
  const shareOf = (window: number): [number, number] => [1 - 0.7 ** (window - 1), 1 - 0.7 ** window];
  let elapsed = firstCycles;
  let earlier = await measureWindow(elapsed, shareOf(1));
  for (let windows = 2; windows <= MOST_WINDOWS; windows++) {
    const cycles = Math.ceil(Math.max(elapsed / 2, (SHORTEST_WINDOW * longestTime) / cycleTime));
    const latest = await measureWindow(cycles, shareOf(windows));
    elapsed += cycles;
    const isLast = twin ? windows === twin.settling?.windows : hasSettled(latest, earlier, tolerance);
    if (isLast) return { ...latest, settling: { windows, earlier } };
    earlier = latest;
  }
  throw new Breakdown('tooCostly', `the stress had not settled by time ${Math.round(elapsed * cycleTime)}`);
}

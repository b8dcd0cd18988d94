// What the returns of a path to its section say: that it repeats, that it never will, or nothing yet.
import { at } from '../../numeric.js';
import type { Peak } from './returns.js';

export interface Cycle {
  period: number;
  /** A time at which the cycle began: its highest peak. */
  start: number;
  /** How far it may yet be from the limit, on the scale of the tolerance. */
  remainder: number;
}

/** The relative distance between two states. */
export type Distance = (a: ArrayLike<number>, b: ArrayLike<number>) => number;

/**
 * A drift over the last quarter of the time bounds what is left by this many times itself, if the approach is as
 * fast as 1 / time.
 */
export const REMAINDER_PER_DRIFT = 4;
/** A cycle is looked for among so many peaks. */
const MOST_PEAKS = 32;
/** Returns this near, as a multiple of the target, are taken for the same point of a cycle. */
const SAME_POINT = 100;
/** A slowly damped oscillation drifts little, but not little beside its own size. */
const MOST_DRIFT_PER_SWING = 1e-4;
/** Aperiodic motion shows so many peaks, returns no nearer than this share of its swing, and does not tighten. */
const APERIODIC = { peaks: 120, gap: 0.02, tightening: 0.7 };

function nearest(peaks: readonly Peak[], time: number): Peak {
  return peaks.reduce((best, peak) =>
    Math.abs(peak.time - time) < Math.abs(best.time - time) ? peak : best,
  );
}

/** The cycle that the peaks of the latter part of a run repeat to within the target, if any. */
export function cycleOf(
  { peaks, swing }: { peaks: readonly Peak[]; swing: number },
  distance: Distance,
  target: number,
): Cycle | undefined {
  const last = peaks.at(-1);
  if (!last) return undefined;
  const samePoint = Math.min(SAME_POINT * target, 0.1 * swing);
  const match = peaks
    .slice(-MOST_PEAKS - 1, -1)
    .findLast(({ state }) => distance(state, last.state) <= samePoint);
  if (!match) return undefined;
  const rough = last.time - match.time;
  const latest = peaks
    .filter(({ time }) => time > match.time)
    .reduce((a, b) => (b.height > a.height ? b : a));
  const cycles = Math.ceil(latest.time / 4 / rough);
  if (at(peaks, 0).time > latest.time - (cycles + 0.99) * rough) return undefined;

  const periodBefore = (peak: Peak): number => peak.time - nearest(peaks, peak.time - rough).time;
  const earlier = nearest(peaks, latest.time - cycles * rough);
  const period = periodBefore(latest);
  const drift = Math.max(distance(latest.state, earlier.state), Math.abs(periodBefore(earlier) / period - 1));
  const remainder = REMAINDER_PER_DRIFT * drift;
  const heightDrift = Math.abs(latest.height - earlier.height);
  const hasSettled = remainder <= target && heightDrift <= Math.max(MOST_DRIFT_PER_SWING, target) * swing;
  return hasSettled ? { period, start: latest.time, remainder } : undefined;
}

export function isAperiodic(
  { peaks, swing }: { peaks: readonly Peak[]; swing: number },
  distance: Distance,
): boolean {
  if (peaks.length < APERIODIC.peaks) return false;
  const leastGap = (part: readonly Peak[]): number => {
    const gapAt = (lag: number): number =>
      part.slice(lag).reduce((most, { state }, i) => Math.max(most, distance(state, at(part, i).state)), 0);
    return Math.min(...Array.from({ length: MOST_PEAKS }, (_, i) => gapAt(i + 1)));
  };
  // A passage from one cycle to another would not fill all three thirds.
  const gaps = [0, 1, 2].map((third) =>
    leastGap(peaks.slice((third * peaks.length) / 3, ((third + 1) * peaks.length) / 3)),
  );
  return Math.min(...gaps) > APERIODIC.gap * swing && at(gaps, 2) > APERIODIC.tightening * at(gaps, 0);
}

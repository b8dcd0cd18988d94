// Steps a plane flow until it is steady, and measures how far from that it may still be.
import { at, clamp, sum } from '../../numeric.js';
import type { Log } from './marches.js';
import { Reading } from './reading.js';
import type { PlaneSolver } from './solver.js';

export interface Settling {
  /** Steps from one look at the flow to the next. */
  interval: number;
  /** The relative distance from the steady state that is near enough. */
  target: number;
  withNodes: boolean;
  /** The largest relative change of what the result reports. */
  changeBetween(earlier: Reading, later: Reading): number;
}

/**
 * Changes are compared by windows of looks, so that a decaying oscillation cannot pass at a turning point.
 * If they have not halved in `stalled` looks, the flow is taken not to settle.
 */
const LOOKS = { window: 3, patience: 10, stalled: 40 };
const SLOWEST_DECAY = 0.98;
/** The slowest transient shows last, so the decay that has been seen is too fast. */
const REMAINDER_MARGIN = 3;
/** Damping slows the approach, so more is used only when the changes have stopped falling. */
const DAMPING = { first: 1.5, growth: 4, most: 24 };

/** A reading that differs from the last, in each place, by `distanceOf` that place's history. */
function displaced(readings: readonly Reading[], distanceOf: (history: number[]) => number): Reading {
  const { layout, values } = at(readings, readings.length - 1);
  const moved = values.map(
    (value, i) => value + distanceOf(readings.map((reading) => at(reading.values, i))),
  );
  return new Reading(layout, moved);
}

function largestStep(history: readonly number[]): number {
  return Math.max(0, ...history.slice(1).map((value, i) => Math.abs(value - at(history, i))));
}

/** From the largest change in a window of looks, and in the window before. */
function decayPerLook(recent: number, before: number): number {
  return Math.min((recent / before) ** (1 / LOOKS.window) || 0, SLOWEST_DECAY);
}

/** The changes to come, summed as a geometric series from the largest in the last window. */
function stillToCome(recent: number, decay: number): number {
  return (recent * decay ** LOOKS.window) / (1 - decay);
}

/** A small quantity can decay more slowly than the flow as a whole, so its own rate counts too. */
function remainderOf(history: readonly number[], decayOfFlow: number): number {
  const recent = largestStep(history.slice(-LOOKS.window - 1));
  const before = largestStep(history.slice(-2 * LOOKS.window - 1, -LOOKS.window));
  return REMAINDER_MARGIN * stillToCome(recent, Math.max(decayPerLook(recent, before), decayOfFlow));
}

/** The range of what keeps oscillating, and what its trend would add at the slowest decay. */
function wandering(history: readonly number[]): number {
  const half = Math.floor(history.length / 2);
  const trend = Math.abs(sum(history.slice(-half)) - sum(history.slice(0, half))) / half ** 2;
  return Math.max(...history) - Math.min(...history) + trend / (1 - SLOWEST_DECAY);
}

export async function settle(
  solver: PlaneSolver,
  settling: Settling,
  onStep: (share: number) => void,
): Promise<Log> {
  const { interval, target, withNodes } = settling;
  const ending = async (last: Reading, drifted: Reading): Promise<Log> => ({
    outputs: [],
    snapshots: withNodes ? [await solver.read(true)] : [],
    last,
    drifted,
  });
  solver.damping = DAMPING.first;
  await solver.advance(0);
  let readings = [await solver.read(false)];
  const changes: number[] = [];
  const windowAt = (looksAgo: number): number =>
    Math.max(0, ...changes.slice(0, changes.length - looksAgo).slice(-LOOKS.window));
  let halved = { change: Infinity, look: 0 };
  let dampedAt = 0;

  for (let look = 1; ; look++) {
    await solver.advance(interval);
    const last = await solver.read(false);
    const change = Math.max(last.change, settling.changeBetween(at(readings, readings.length - 1), last));
    changes.push(change);
    readings = [...readings.slice(-LOOKS.stalled / 2), last];

    const recent = windowAt(0);
    const decay = decayPerLook(recent, windowAt(LOOKS.window));
    if (look >= LOOKS.window && Math.max(stillToCome(recent, decay), change) <= target) {
      const drifted = displaced(readings, (history) => remainderOf(history, decay));
      if (settling.changeBetween(drifted, last) <= REMAINDER_MARGIN * target) return ending(last, drifted);
    }
    onStep(clamp(Math.log(stillToCome(recent, decay)) / Math.log(target), 0, 1) || 0);

    if (recent < halved.change / 2) halved = { change: recent, look };
    if (look - halved.look >= LOOKS.stalled) return ending(last, displaced(readings, wandering));
    const isStuck = look - Math.max(halved.look, dampedAt) >= LOOKS.patience && recent > 0.7 * halved.change;
    if (isStuck && solver.damping < DAMPING.most) {
      solver.damping *= DAMPING.growth;
      dampedAt = look;
    }
  }
}

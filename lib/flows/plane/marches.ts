// A plane flow's start-up, and the average of a sampled one.
import { blend, type Reading } from './reading.js';
import type { PlaneSolver } from './solver.js';

export interface Log {
  /** At the output times, and at those of the snapshots. */
  outputs: Reading[];
  snapshots: Reading[];
  last: Reading;
  /** Of a steady state: a reading that is as far from `last` as the true state may be. */
  drifted?: Reading;
}

/** A call takes no more than this share of a run, so that progress shows. */
const SHARE_PER_CALL = 1 / 50;

export interface Schedule {
  steps: number;
  hasInertia: boolean;
  outputTimes: Float64Array;
  snapshotTimes: Float64Array;
}

/** Between steps the readings are interpolated linearly, which keeps the second order. */
export async function startUp(
  solver: PlaneSolver,
  schedule: Schedule,
  onStep: (share: number) => void,
): Promise<Log> {
  const { steps, outputTimes, snapshotTimes } = schedule;
  const bracket = (time: number): { before: number; after: number; share: number } => {
    const position = Math.min(time / solver.setup.dt, steps);
    const before = Math.floor(position + 1e-9);
    const share = position - before;
    return share < 1e-9 ? { before, after: before, share: 0 } : { before, after: before + 1, share };
  };
  const stepsAround = (times: Float64Array): Set<number> =>
    new Set(Array.from(times, bracket).flatMap(({ before, after }) => [before, after]));
  const [forOutputs, forSnapshots] = [stepsAround(outputTimes).add(steps), stepsAround(snapshotTimes)];

  const brief = new Map<number, Reading>();
  const whole = new Map<number, Reading>();
  // With inertia the fluid is still at rest at time 0. Without, it answers at once.
  if (!schedule.hasInertia) await solver.advance(0);
  for (const stop of Float64Array.from(new Set([...forOutputs, ...forSnapshots])).sort()) {
    while (solver.steps < stop) {
      await solver.advance(Math.min(stop - solver.steps, Math.ceil(SHARE_PER_CALL * steps)));
      onStep(solver.steps / steps);
    }
    if (forOutputs.has(stop)) brief.set(stop, await solver.read(false));
    if (forSnapshots.has(stop)) whole.set(stop, await solver.read(true));
  }
  const readingAt = (readings: Map<number, Reading>, time: number): Reading => {
    const { before, after, share } = bracket(time);
    const [first, second] = [readings.get(before), readings.get(after)];
    if (!first || !second) throw new RangeError(`Nothing was read at time ${time}`);
    return blend([
      [first, 1 - share],
      [second, share],
    ]);
  };
  return {
    outputs: Array.from(outputTimes, (time) => readingAt(brief, time)),
    snapshots: Array.from(snapshotTimes, (time) => readingAt(whole, time)),
    last: readingAt(brief, steps * solver.setup.dt),
  };
}

export interface Averaging {
  /** Steps before the average begins, steps from one look to the next, and looks in each half of the average. */
  delay: number;
  interval: number;
  looks: number;
  withNodes: boolean;
}

/** A sampled flow never settles, so it is averaged. The second half of the average shows any drift. */
export async function average(
  solver: PlaneSolver,
  averaging: Averaging,
  onStep: (share: number) => void,
): Promise<Log> {
  const { delay, interval, looks, withNodes } = averaging;
  const steps = delay + 2 * looks * interval;
  const advance = async (count: number): Promise<void> => {
    await solver.advance(count);
    onStep(solver.steps / steps);
  };
  const meanOfLooks = async (): Promise<Reading> => {
    let mean: Reading | undefined;
    for (let look = 0; look < looks; look++) {
      await advance(interval);
      const term = [await solver.read(withNodes), 1 / looks] as const;
      mean = blend(mean ? [[mean, 1], term] : [term]);
    }
    if (!mean) throw new RangeError('An average needs a look');
    return mean;
  };
  while (solver.steps < delay) await advance(Math.min(interval, delay - solver.steps));
  const [first, second] = [await meanOfLooks(), await meanOfLooks()];
  const last = blend([
    [first, 0.5],
    [second, 0.5],
  ]);
  return { outputs: [], snapshots: withNodes ? [last] : [], last, drifted: second };
}

// The flows that a model is trained or tried on: gradients that are constant in each of some shared stages.
import { gradientFrom, type Gradient } from '../../gradient.js';
import { LIMITS } from '../../limits.js';
import type { Stage } from '../../models/model.js';
import type { Rods } from '../../models/rods.js';
import type { Settings } from '../../native/addon.js';
import { at, largestMagnitude, sum } from '../../numeric.js';

export interface Histories {
  durations: number[];
  /** For each history, and each stage. */
  gradients: Gradient[][];
}

/** Each flow is cut in at least so many pieces, and each period of an oscillation too. */
const PIECES = 12;
/** The most that a flow is trained for, in the time that rods take to settle and in strain. */
const TRAINING = { times: 6, strain: 60 };

export function scaled(factor: number, kappa: Gradient): Gradient {
  return gradientFrom((i, j) => factor * at(kappa, 3 * i + j));
}

export function gradientsInStage({ gradients }: Histories, stage: number): Float64Array {
  return Float64Array.from(gradients.flatMap((history) => at(history, stage)));
}

export function historySettings(histories: Histories): Settings {
  const { durations, gradients } = histories;
  const byStage = durations.flatMap((_, stage) => gradients.flatMap((history) => at(history, stage)));
  return { durations: Float64Array.from(durations), histories: Float64Array.from(byStage) };
}

export function pieceCount({ duration, omega }: Stage, whole: number): number {
  return Math.ceil(PIECES * Math.max(duration / whole, (duration * omega) / (2 * Math.PI)));
}

function gradientAt(stages: readonly Stage[], time: number): Gradient {
  let left = time;
  for (const { kappa, omega, duration } of stages) {
    if (left < duration) return scaled(Math.cos(omega * left), kappa);
    left -= duration;
  }
  return gradientFrom(() => 0);
}

/** Each flow at each share of its rate. One that has ended is at rest. */
export function historiesOf(flows: readonly (readonly Stage[])[], shares: readonly number[]): Histories {
  const ends = flows.flatMap((stages) => {
    const whole = sum(stages.map(({ duration }) => duration));
    let start = 0;
    return stages.flatMap((stage) => {
      const count = pieceCount(stage, whole);
      const from = start;
      start += stage.duration;
      // A constant flow changes most at its start.
      return Array.from(
        { length: count },
        (_, i) => from + stage.duration * ((i + 1) / count) ** (stage.omega ? 1 : 2),
      );
    });
  });
  const edges = [0, ...ends]
    .sort((a, b) => a - b)
    .filter((end, i, all) => i === 0 || end > at(all, i - 1) * (1 + 1e-9));
  const durations = edges.slice(1).map((end, i) => end - at(edges, i));
  const middles = durations.map((duration, i) => at(edges, i) + duration / 2);
  const gradients = flows.flatMap((stages) =>
    shares.map((share) => middles.map((time) => scaled(share, gradientAt(stages, time)))),
  );
  return { durations, gradients };
}

/** A stage, cut to two periods or to where it has little more to teach. */
export function untilSettled(rods: Rods, stage: Stage): Stage {
  const settling = Math.min(
    TRAINING.times * rods.restTimeIn(stage.kappa),
    TRAINING.strain / largestMagnitude(stage.kappa),
  );
  const longest = stage.omega > 0 ? (4 * Math.PI) / stage.omega : Math.min(settling, LIMITS.time);
  return { ...stage, duration: Math.min(stage.duration, longest) };
}

// A channel's start-up, and its relaxation to a steady state.
import { fillTensors } from '../../gradient.js';
import { startingTensors } from '../../models/model.js';
import { at } from '../../numeric.js';
import type { Survey } from '../resolved/resolved-flow.js';
import type { Channel } from './channel.js';
import type { Gauges } from './gauges.js';

/** Progress is reported after every so many steps. */
const REPORT_EVERY = 256;

/**
 * The time after a share s of the steps. It grows as s³ at first, since a sudden start brings powers of the
 * square root of time, and the earliest outputs must be as accurate as the last.
 */
export function gradedTime(share: number, end: number): number {
  return share === 1 ? end : (end * 1.4 * share ** 3) / (share * share + 0.4);
}

/** The slope of that grading at the end. */
export const LONGEST_TO_MEAN_STEP = 3 - 2 / 1.4;

export interface StepTimes {
  count: number;
  timeAfter(step: number): number;
}

/**
 * Steps that are graded anew from each of some ascending times, of which the first is 0 and the last the end.
 * @param steps They are shared out by length.
 * @param least Those of even the shortest stretch.
 */
export function gradedSteps(breaks: readonly number[], steps: number, least = 1): StepTimes {
  const end = at(breaks, breaks.length - 1);
  const firsts = [0];
  for (let i = 1; i < breaks.length; i++)
    firsts.push(
      at(firsts, i - 1) + Math.ceil(Math.max(least, steps * ((at(breaks, i) - at(breaks, i - 1)) / end))),
    );
  const count = at(firsts, firsts.length - 1);
  let stretch = 0;
  return {
    count,
    timeAfter(step) {
      if (step >= count) return end;
      while (step < at(firsts, stretch)) stretch--;
      while (step >= at(firsts, stretch + 1)) stretch++;
      const share = (step - at(firsts, stretch)) / (at(firsts, stretch + 1) - at(firsts, stretch));
      return at(breaks, stretch) + gradedTime(share, at(breaks, stretch + 1) - at(breaks, stretch));
    },
  };
}

interface Snapshot {
  time: number;
  values: Float64Array;
}

/** The polynomial through the snapshots, at `time`. */
function interpolate(snapshots: readonly Snapshot[], time: number): Float64Array {
  const result = at(snapshots, 0).values.map(() => 0);
  for (const snapshot of snapshots) {
    let weight = 1;
    for (const other of snapshots)
      if (other !== snapshot) weight *= (time - other.time) / (snapshot.time - other.time);
    snapshot.values.forEach((value, i) => (result[i] = at(result, i) + weight * value));
  }
  return result;
}

/** With inertia the fluid starts at rest, which the modes can only approximate beside a moving wall. */
function readAtStart(channel: Channel, gauges: Gauges): Float64Array {
  startingTensors(gauges.model).forEach((tensor, i) =>
    fillTensors(at(channel.material.tensors, 1 + i), tensor),
  );
  const values = gauges.read(channel, gauges.places);
  const [lower, upper] = channel.driving.walls;
  if (channel.fluid.Re > 0)
    values.set([0, ...gauges.probes.map((y) => (y === 0 ? lower : y === 1 ? upper : 0))]);
  return values;
}

export async function startUp(
  channel: Channel,
  gauges: Gauges,
  stepTimes: StepTimes,
  onStep: (share: number) => void,
): Promise<Survey> {
  const { count: steps } = stepTimes;
  const { times: outputTimes } = gauges;
  const outputs: Float64Array[] = [];
  let now = 0;
  await channel.start();
  let recent: Snapshot[] = [{ time: 0, values: readAtStart(channel, gauges) }];
  for (let step = 1; step <= steps; step++) {
    const time = stepTimes.timeAfter(step);
    // Late in a run, the first steps of a stretch can be lost in rounding.
    if (time - now <= 1e-13 * time && step < steps) continue;
    await channel.step(time - now);
    now = time;
    if (step % REPORT_EVERY === 0) onStep(step / steps);

    // Only the three steps around an output time need to be read.
    if ((outputTimes[outputs.length] ?? Infinity) > stepTimes.timeAfter(step + 2)) continue;
    recent = [...recent.slice(-2), { time, values: gauges.read(channel, gauges.places) }];
    while ((outputTimes[outputs.length] ?? Infinity) <= time)
      outputs.push(interpolate(recent, at(outputTimes, outputs.length)));
  }
  return gauges.survey(outputs, gauges.readAtEnd(channel));
}

/** @param isSampled Whether to average over the second half of the steps, instead of reading the last. */
export async function relaxToSteady(
  channel: Channel,
  gauges: Gauges,
  { steps, dt, isSampled }: { steps: number; dt: number; isSampled: boolean },
  onStep: (share: number) => void,
): Promise<Survey> {
  const averaged = isSampled ? Math.ceil(steps / 2) : 1;
  const average = gauges.readAtEnd(channel).fill(0);
  channel.guessSteadyState(gauges.model.rods?.law.diffusivity === 0);
  for (let step = 1; step <= steps; step++) {
    await channel.relax(dt);
    if (step % REPORT_EVERY === 0) onStep(step / steps);
    if (step <= steps - averaged) continue;
    gauges.readAtEnd(channel).forEach((value, i) => (average[i] = at(average, i) + value / averaged));
  }
  return gauges.survey([], average);
}

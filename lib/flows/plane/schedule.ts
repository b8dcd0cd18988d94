// When a plane flow is observed.
import { unexpected } from '../../case/validate.js';
import { DEFAULT_SAMPLES, outputTimes, refuseSteadySamples, type Timing } from '../timing.js';

export interface PlaneSchedule {
  /** With its defaults filled in. */
  timing: Timing;
  /** None for a steady state. */
  end: number | undefined;
  outputTimes: Float64Array;
  snapshotTimes: Float64Array;
}

export function planSchedule(given: Timing): PlaneSchedule {
  const { time, samples = DEFAULT_SAMPLES, probes, lines, snapshots } = given;
  if (time === undefined || time === 'periodic')
    throw unexpected('time', 'an end time or "steady" for this flow', time);
  const places = {
    ...(probes && { probes }),
    ...(lines && { lines }),
    ...(snapshots !== undefined && { snapshots }),
  };
  if (time === 'steady') {
    refuseSteadySamples(given);
    if ((snapshots ?? 1) !== 1)
      throw unexpected('snapshots', '1, since a steady state has no times', snapshots);
    const snapshotTimes = new Float64Array(snapshots === undefined ? 0 : 1);
    return { timing: { time, ...places }, end: undefined, outputTimes: new Float64Array(0), snapshotTimes };
  }
  return {
    timing: { time, samples, ...places },
    end: time,
    outputTimes: outputTimes(samples, time),
    snapshotTimes: outputTimes(snapshots === 1 ? [time] : (snapshots ?? []), time, 'snapshots'),
  };
}

// When and where a case is observed.
import { unexpected } from '../case/validate.js';
import { linspace } from '../numeric.js';

type Pair = [x: number, y: number];

export interface Timing {
  time?: number | 'steady' | 'periodic' | undefined;
  samples?: number | number[] | undefined;
  probes?: (number | Pair)[] | undefined;
  lines?: Record<string, { from: Pair; to: Pair; points: number }> | undefined;
  snapshots?: number | number[] | undefined;
}

export const DEFAULT_SAMPLES = 101;
/** Times that differ by this share are equal but for rounding, as 0.1 + 0.2 and 0.3 are. */
export const ROUNDING = 1e-12;

export function outputTimes(samples: number | number[], end: number, field = 'samples'): Float64Array {
  if (typeof samples === 'number') return linspace(0, end, samples);
  samples.forEach((time, i) => {
    if (time > end * (1 + ROUNDING)) throw unexpected(`${field}[${i}]`, `a time of at most ${end}`, time);
    const earlier = samples[i - 1] ?? -1;
    if (time <= earlier) throw unexpected(`${field}[${i}]`, `ascending times, so more than ${earlier}`, time);
  });
  // Adding zero turns -0 into 0.
  return Float64Array.from(samples, (time) => Math.min(time, end) + 0);
}

export function refuseFieldOutputs(timing: Timing): void {
  for (const key of ['lines', 'snapshots'] as const) {
    if (timing[key] !== undefined) throw unexpected(key, 'none, since this is not a plane flow', timing[key]);
  }
}

export function refuseSteadySamples({ samples }: Timing): void {
  if (samples !== undefined) throw unexpected('samples', 'none, since a steady state has no times', samples);
}

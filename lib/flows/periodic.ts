// The periodic state of oscillatory shear, with its means and its Fourier moduli.
import type { Quantity } from '../methods/measurement.js';
import type { Experiment } from '../methods/method.js';
import type { Trace } from '../methods/trace.js';
import type { Stage } from '../models/model.js';
import { linspace } from '../numeric.js';
import type { Reading } from '../models/reading.js';
import { STRESS } from './flow.js';
import {
  FIRST_NORMAL_DIFFERENCE,
  mergeTimes,
  quantityOf,
  rowsOf,
  summarise,
  type Gauges,
  type Protocol,
} from './readings.js';
import { DELICATE_TOLERANCE, FIRST_WINDOW, settle, type Window } from './settling.js';

const SHEAR_STRESS: Reading = { key: 'stress.xy', terms: [[STRESS.xy, 1]] };
/** Symmetry leaves only odd harmonics in the shear stress. */
const HARMONICS = [1, 3, 5, 7, 9];
/** Points per period for the trapezoidal rule. Both are multiples of the default spacing of the outputs. */
const NODES = { deterministic: 400, sampling: 100 };
/** With a longer period than this, waiting reaches the periodic state as soon as shooting does. */
const LONGEST_SHOT = 2;
/** A sampling method averages up to so many cycles of a window. */
const AVERAGED_CYCLES = 4;
const HIDDEN_DRIFT =
  "A nematic's director can drift for thousands of cycles, which noise hides. Leave out method to wait for it.";

/** The mean over a period of a reading × weight(phase), with its change when every other node is dropped. */
function cycleMean(
  trace: Trace,
  nodes: Int32Array,
  reading: Reading,
  weight: (phase: number) => number,
): Quantity {
  const rule = (stride: number): Quantity => {
    const kept = nodes.filter((_, i) => i % stride === 0);
    const count = kept.length;
    return quantityOf(
      trace,
      reading,
      Array.from(kept, (row, i) => [row, weight((2 * Math.PI * i) / count) / count]),
    );
  };
  const mean = rule(1);
  return { ...mean, ownError: Math.abs(mean.value - rule(2).value) };
}

/** @param nodes The rows of evenly spaced times in a period, or the one row of a steady state. */
export function meanStresses(trace: Trace, nodes: Int32Array): Record<string, Quantity> {
  return {
    meanShearStress: cycleMean(trace, nodes, SHEAR_STRESS, () => 1),
    meanN1: cycleMean(trace, nodes, FIRST_NORMAL_DIFFERENCE, () => 1),
  };
}

/** stress.xy = strain × the sum over n of G'_n sin(n omega t) + G''_n cos(n omega t). */
function cycleQuantities(
  trace: Trace,
  nodes: Int32Array,
  strain: number,
  period: number,
): Record<string, Quantity> {
  const quantities: Record<string, Quantity> = {
    period: { value: period, standardError: 0, tensor: 0, gain: 0 },
    ...meanStresses(trace, nodes),
  };
  for (const n of HARMONICS) {
    const modulus = (wave: (angle: number) => number): Quantity =>
      cycleMean(trace, nodes, SHEAR_STRESS, (phase) => (2 / strain) * wave(n * phase));
    const suffix = n === 1 ? '' : String(n);
    quantities[`storageModulus${suffix}`] = modulus(Math.sin);
    quantities[`lossModulus${suffix}`] = modulus(Math.cos);
  }
  return quantities;
}

/** @param outputTimes Within one period, which starts as the strain rises through zero. */
export function periodicExperiment(
  stage: Stage,
  outputTimes: Float64Array,
  gauges: Gauges,
  { longestTime, mayDrift }: { longestTime: number; mayDrift: boolean },
): Experiment {
  const period = (2 * Math.PI) / stage.omega;
  const strain = stage.kappa[1] / stage.omega;
  return {
    goal: 'periodic',
    watches: mayDrift,
    stages: [stage],
    observations: AVERAGED_CYCLES * (outputTimes.length + NODES.sampling),
    async measure(rheometer, tolerance, twin) {
      const isSampling = rheometer.setup.sampling !== undefined;
      const nodeTimes = linspace(0, period, (isSampling ? NODES.sampling : NODES.deterministic) + 1);
      const { times, outputs } = mergeTimes(outputTimes, nodeTimes);
      const nodes = rowsOf(nodeTimes.subarray(0, -1), times);
      const protocol: Protocol = {
        ...gauges,
        outputs,
        floor: 1,
        further: (cycle) => ({
          final: cycleQuantities(cycle, nodes, strain, period),
          warnings: mayDrift && isSampling ? [HIDDEN_DRIFT] : [],
        }),
      };

      const measureWindow: Window = async (cycles, share) => {
        const repeats = isSampling ? Math.min(AVERAGED_CYCLES, Math.ceil(cycles / 2)) : 1;
        const spacing = Math.floor(Math.ceil(cycles / 2) / repeats);
        const duration = cycles * period;
        const windowTimes = new Float64Array(repeats * times.length);
        for (let repeat = 0; repeat < repeats; repeat++) {
          const start = (cycles - 1 - (repeats - 1 - repeat) * spacing) * period;
          windowTimes.set(
            times.map((time) => Math.min(start + time, duration)),
            repeat * times.length,
          );
        }
        const trace = rheometer.newTrace(windowTimes.length);
        // Where two cycles meet, rounding may have put their times out of order.
        await rheometer.run({ ...stage, duration }, windowTimes.sort(), trace.values, share);
        return {
          ...summarise(trace.averageOf(repeats), protocol, rheometer.takeSolverError()),
          regime: 'driven',
        };
      };
      const takesShortcut = rheometer.setup.seeksCycles === true && period < LONGEST_SHOT;
      if (takesShortcut) await rheometer.seekCycle({ ...stage, duration: period });
      const firstCycles = takesShortcut ? 1 : Math.ceil((FIRST_WINDOW * longestTime) / period) + 1;
      const target = mayDrift ? Math.min(tolerance, 8 * DELICATE_TOLERANCE) : tolerance;
      return settle(measureWindow, { cycleTime: period, firstCycles, longestTime }, target, twin);
    },
  };
}

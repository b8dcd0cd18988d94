// Runs a field through histories, one at each point, and compares two such runs.
import { COMPONENTS } from '../../gradient.js';
import { KernelEngine } from '../../methods/kernel-engine.js';
import { gradientsInStage, type Histories } from '../../methods/reduction/histories.js';
import type { Settings } from '../../native/addon.js';
import { Breakdown, type KernelOptions } from '../../native/kernel.js';
import { at, difference, largestMagnitude } from '../../numeric.js';

export interface Run {
  /** For each time, the stress and then the second tensor, as histories × 6. */
  tensors: Float64Array[];
  rows: number;
  symptoms: number[];
}

/** Each stage is observed at so many times. */
const READINGS = 2;

/** Nothing is returned if the field breaks down. */
export async function runThrough(
  histories: Histories,
  settings: Settings,
  options: KernelOptions,
): Promise<Run | undefined> {
  const points = histories.gradients.length;
  const engine = new KernelEngine(undefined, '', settings, {
    points,
    options: { ...options, onFraction: undefined },
  });
  const tensors = [];
  try {
    for (const [stage, duration] of histories.durations.entries()) {
      for (let reading = 0; reading < READINGS; reading++) {
        const outputs = [0, 1].map(() => new Float64Array(points * COMPONENTS.length));
        await engine.advance(gradientsInStage(histories, stage), duration / READINGS, outputs);
        tensors.push(...outputs);
      }
    }
    return { tensors, rows: engine.rows, symptoms: [...(engine.report?.symptoms ?? [])] };
  } catch (error) {
    if (error instanceof Breakdown) return undefined;
    throw error;
  } finally {
    engine.dispose();
  }
}

/** The largest difference in any history, relative to that history's own peak of the tensor. */
export function distance(run: Run | undefined, reference: Run | undefined): number {
  if (!run || !reference) return Infinity;
  let worst = 0;
  for (let first = 0; first < at(run.tensors, 0).length; first += COMPONENTS.length) {
    const historyIn = ({ tensors }: Run, tensor: number): Float64Array =>
      Float64Array.from(
        tensors.flatMap((values, i) =>
          i % 2 === tensor ? [...values.subarray(first, first + COMPONENTS.length)] : [],
        ),
      );
    for (const tensor of [0, 1]) {
      const exact = historyIn(reference, tensor);
      worst = Math.max(
        worst,
        largestMagnitude(difference(historyIn(run, tensor), exact)) / largestMagnitude(exact) || 0,
      );
    }
  }
  return worst;
}

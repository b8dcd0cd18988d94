// The weights of the fitted closure, from snapshots of the whole distribution (Prulière, Ammar and Chinesta).
import { COMPONENTS } from '../gradient.js';
import type { Stage } from '../models/model.js';
import { Rods } from '../models/rods.js';
import { evaluateNow } from '../native/formula.js';
import type { KernelOptions } from '../native/kernel.js';
import { at, difference, largestMagnitude } from '../numeric.js';
import { gradientsInStage, historiesOf, untilSettled } from './reduction/histories.js';
import { createEngine } from './spectral/engine.js';

const READINGS_IN_PIECE = 8;
/** A state is kept if its orientation is so far from all that are, so that a slow stretch does not outweigh the rest. */
const LEAST_DISTANCE = 0.03;

export async function fitClosure(
  rods: Rods,
  stages: readonly Stage[],
  options: KernelOptions,
): Promise<number[]> {
  const { dim } = rods.law;
  // Its stress is A4 : E.
  const support = new Rods({ ...rods.law, elastic: 0, viscous: 1 }, rods.setup);
  const histories = historiesOf([stages.map((stage) => untilSettled(rods, stage))], [1]);
  const engine = createEngine(
    { type: 'spectral' },
    { support, points: 1, dim, tolerance: undefined, options },
  );
  const samples: Record<'moment' | 'strain' | 'fourthTimes', Float64Array>[] = [];
  try {
    for (const [piece, duration] of histories.durations.entries()) {
      const kappa = gradientsInStage(histories, piece);
      const strain = Float64Array.from(
        COMPONENTS,
        ({ row, column }) => (at(kappa, 3 * row + column) + at(kappa, 3 * column + row)) / 2,
      );
      for (let reading = 0; reading < READINGS_IN_PIECE; reading++) {
        const [fourthTimes, moment] = [
          new Float64Array(COMPONENTS.length),
          new Float64Array(COMPONENTS.length),
        ];
        await engine.advance(kappa, duration / READINGS_IN_PIECE, [fourthTimes, moment]);
        const isNew = samples.every(
          (kept) => largestMagnitude(difference(kept.moment, moment)) > LEAST_DISTANCE,
        );
        const isLast = piece === histories.durations.length - 1 && reading === READINGS_IN_PIECE - 1;
        if (isNew || isLast) samples.push({ moment, strain, fourthTimes });
      }
    }
  } finally {
    engine.dispose();
  }
  const all = (key: keyof (typeof samples)[number]): Float64Array =>
    Float64Array.from(samples.flatMap((sample) => [...sample[key]]));
  const settings = {
    formula: 'fit-closure',
    dim,
    moments: all('moment'),
    strains: all('strain'),
    fourthTimes: all('fourthTimes'),
  };
  return [...evaluateNow(settings, 'method.closure')];
}

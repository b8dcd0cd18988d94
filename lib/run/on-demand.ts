// These load their code when they are first called, so that a program which only simulates starts sooner.
import { snapshotOf } from '../case/snapshot.js';
import type * as Data from '../io/data/index.js';
import type * as Compare from './compare/index.js';
import type * as Fit from './fit/index.js';
import type * as Train from './train/index.js';

function onDemand<Arguments extends unknown[], Value>(
  load: () => Promise<(...args: Arguments) => Promise<Value>>,
): (...args: Arguments) => Promise<Value> {
  return async (...args) => {
    const asGiven = snapshotOf(args);
    return (await load())(...asGiven);
  };
}

export const compare: typeof Compare.compare = onDemand(
  async () => (await import('./compare/index.js')).compare,
);

export const fit: typeof Fit.fit = onDemand(async () => (await import('./fit/index.js')).fit);

export const readData: typeof Data.readData = onDemand(
  async () => (await import('../io/data/index.js')).readData,
);

export const train: typeof Train.train = onDemand(async () => (await import('./train/index.js')).train);

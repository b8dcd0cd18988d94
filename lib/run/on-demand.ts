// These load their code when they are first called, so that a program which only simulates starts sooner.
import type * as Data from '../io/data/index.js';
import type * as Compare from './compare/index.js';
import type * as Fit from './fit/index.js';
import type * as Train from './train/index.js';

export const compare: typeof Compare.compare = async (...args) =>
  (await import('./compare/index.js')).compare(...args);

export const fit: typeof Fit.fit = async (...args) => (await import('./fit/index.js')).fit(...args);

export const readData: typeof Data.readData = async (...args) =>
  (await import('../io/data/index.js')).readData(...args);

export const train: typeof Train.train = async (...args) => (await import('./train/index.js')).train(...args);

// The examples of Liu and Yu (2012), "An entropy satisfying conservative method for the Fokker-Planck equation
// of the finitely extensible nonlinear elastic dumbbell model".
import { simulate } from '../lib/index.js';
import { fene } from './support.js';

export const volumes = (options) => ({ type: 'finite-volume', ...options });

const centres = (cells, first, last) =>
  Array.from({ length: cells }, (_, i) => first + ((i + 0.5) * (last - first)) / cells);
const power = (exponent) => () => ({ type: 'density', exponent });
const onLine = (valueAt) => (cells) => ({ type: 'density', values: centres(cells, -4, 4).map(valueAt) });

/** Their Example 1, for b = 16. Each gives the `initial` for a number of cells. */
export const LINE_DATA = {
  wide: power(4),
  atRest: power(8),
  narrow: power(24),
  tent: onLine((x) => 4 - Math.abs(x)),
  box: onLine((x) => Number(Math.abs(x) <= 3.6)),
  cosine: onLine((x) => (Math.abs(x) > 3.96 ? 0 : 1 - Math.cos((2 * Math.PI * x) / 3.96))),
};

/** Their Example 5, for b = 40. */
export const DISC_DATA = {
  wide: power(10),
  atRest: power(20),
  narrow: power(60),
  cosine: (cells) => ({
    type: 'density',
    values: centres(cells, 0, 1).map((radius) => 1 + Math.cos(3 * Math.PI * radius ** 2)),
  }),
};

export const relaxOnLine = (name, cells, dt, more) =>
  simulate({
    model: fene(16, 1),
    flow: { type: 'rest' },
    initial: LINE_DATA[name](cells),
    method: volumes({ cells, dt }),
    ...more,
  });

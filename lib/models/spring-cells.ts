// What finite volumes need to know of a FENE dumbbell: its start, as native/lattice/start_density.hpp takes it.
import { unexpected } from '../case/validate.js';
import type { Settings } from '../native/addon.js';
import type { DumbbellSupport } from './model.js';
import { momentsOnly } from './molecule.js';
import type { Setup } from './setup.js';
import { USE_SAMPLING, type SpringChain } from './springs.js';

type Density = Extract<Setup['initial'], { type: 'density' }>;

function tableOf(values: NonNullable<Density['values']>, dim: number): Settings {
  const rows = values.filter((row) => Array.isArray(row));
  if (rows.length > 0 && dim === 1)
    throw unexpected('initial.values', 'one list, since model.dim is 1', values);
  if (rows.some((row) => row.length !== rows.length))
    throw unexpected('initial.values', `a square, with ${rows.length} numbers in each row`, values);
  const startValues = Float64Array.from(values.flat());
  if (!startValues.some((value) => value > 0))
    throw unexpected('initial.values', 'some that are not 0', values);
  return { startShape: rows.length > 0 ? 'square' : dim === 1 ? 'line' : 'radial', startValues };
}

function startOf({ exponent, values, reach }: Density, { b, dim }: SpringChain): Settings {
  if (values === undefined) {
    if (exponent === undefined)
      throw unexpected('initial.values', 'a list, or else initial.exponent', values);
    if (reach !== undefined) throw unexpected('initial.reach', 'none without initial.values', reach);
    return { startShape: 'power', startExponent: exponent };
  }
  if (exponent !== undefined)
    throw unexpected('initial.exponent', 'none, since initial.values is given', exponent);
  return { ...tableOf(values, dim), startReach: reach ?? Math.sqrt(b) };
}

/** The power of the gap to the limit with which the density vanishes there. */
function decayAtLimit({ exponent, values = [], reach }: Density, { b, dim }: SpringChain): number {
  if (exponent !== undefined) return exponent;
  const [side, limit] = [values.length, Math.sqrt(b)];
  const isRadial = dim === 2 && !Array.isArray(values[0]);
  const edge = reach ?? limit;
  const spacing = ((isRadial ? 1 : 2) * edge) / side;
  const centreOf = (i: number): number => (i + 0.5 - (isRadial ? 0 : side / 2)) * spacing;
  // A value spreads to the next centres, but not beyond the table's edge.
  const farthest = (i: number): number => Math.min(edge, Math.abs(centreOf(i)) + spacing);
  const touches = values.some((row, i) =>
    Array.isArray(row)
      ? row.some((value, j) => value > 0 && Math.hypot(farthest(i), farthest(j)) >= limit)
      : row > 0 && farthest(i) >= limit,
  );
  return touches ? 0 : Infinity;
}

export function springCells(dumbbell: SpringChain, setup: Setup): DumbbellSupport {
  const { b, dim } = dumbbell;
  if (dim === 3) throw unexpected('model.dim', '1 or 2 for method finite-volume', dim);
  if (b < 2) throw unexpected('model.b', 'at least 2 for method finite-volume', b, 'Use method spectral');
  const { initial, observe = [] } = setup;
  const density = initial?.type === 'density' ? initial : undefined;
  const others = observe.filter((name) => name !== 'relativeEntropy');
  momentsOnly(
    dumbbell,
    { initial: density ? undefined : initial, observe: others },
    'finite-volume',
    USE_SAMPLING,
  );
  const hasEntropy = others.length < observe.length;
  const decay = density ? decayAtLimit(density, dumbbell) : Infinity;
  return {
    b,
    dim,
    singularAtStart:
      decay < 0.5 ? 'stress' : hasEntropy && 2 * decay < b / 2 - 0.5 ? 'relative entropy' : undefined,
    settings: {
      kernel: 'lattice',
      b,
      dim,
      hasEntropy,
      startsAtRest: !density,
      ...(density && startOf(density, dumbbell)),
    },
  };
}

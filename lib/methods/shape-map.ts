// The table or the network of native/surrogate/shape_map.hpp, for one b and dim: built once, and then cached.
import { readCached, writeCached } from '../io/cache.js';
import { addon, type Settings } from '../native/addon.js';
import { Formula } from '../native/formula.js';
import type { KernelOptions } from '../native/kernel.js';
import { at } from '../numeric.js';
import type { ProgressMeter } from './progress.js';

export interface ShapeMap {
  map: 'table' | 'network';
  numbers: Float64Array;
  /** The largest, relative to the stress, at shapes that it was not fitted to. */
  error: number;
}

/** The version of the meaning of the numbers. */
const MAP_FORMAT = 1;
const MOST_IN_MEMORY = 8;
const inMemory = new Map<string, Float64Array>();

interface Context {
  options: KernelOptions;
  meter?: ProgressMeter;
}

async function build(
  settings: Settings,
  size: number,
  label: string,
  { options, meter }: Context,
): Promise<Float64Array> {
  meter?.beginPass(label, 0.8);
  const values = new Float64Array(size);
  const onFraction = meter?.update.bind(meter);
  await new Formula({ ...options, onFraction }, 'method.map').evaluate(
    { ...settings, formula: 'shape-map' },
    [values],
  );
  return values;
}

/** @param ofModel Its b and dim. */
export async function loadShapeMap(
  map: ShapeMap['map'],
  ofModel: Settings,
  context: Context,
): Promise<ShapeMap> {
  const [b, dim] = [Number(ofModel['b']), Number(ofModel['dim'])];
  const settings = { map, b, dim };
  const size = 1 + at(addon().evaluate({ ...settings, formula: 'shape-map-size' }), 0);
  // Each binary rounds in its own way, and a result must not depend on what happens to be cached.
  const name = `fene-qe-${map}-format${MAP_FORMAT}-dim${dim}-b${b}-${addon().simd}`;
  let values = inMemory.get(name) ?? (await readCached(name));
  if (values?.length !== size) {
    values = await build(settings, size, `building the ${map} for b = ${b}`, context);
    await writeCached(name, values);
  }
  inMemory.delete(name);
  inMemory.set(name, values);
  for (const oldest of [...inMemory.keys()].slice(0, -MOST_IN_MEMORY)) inMemory.delete(oldest);
  return { map, numbers: values.subarray(0, -1), error: at(values, size - 1) };
}

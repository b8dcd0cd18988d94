// Adds the stress of a Newtonian solvent, viscosity × (kappa + its transpose), to a result.
import type { Flow } from '../../flows/flow.js';
import { HistoryFlow } from '../../flows/history/index.js';
import { readingsOf } from '../../flows/readings.js';
import { ROUNDING } from '../../flows/timing.js';
import { COMPONENTS, GRADIENT_SIZE } from '../../gradient.js';
import type { Model } from '../../models/model.js';
import { valueOfReading, type Reading } from '../../models/reading.js';
import { at, meansOfRows } from '../../numeric.js';
import type { Readout } from '../../result.js';
import { isOfStress } from '../../si-units.js';

/** Paths × 9. A time at which the flow changes belongs to the stage before it, as it does for the polymer. */
function gradientsAt(flow: Flow | HistoryFlow, time: number): ArrayLike<number> {
  if (flow instanceof HistoryFlow) return flow.paths.gradientsAt(time);
  let start = 0;
  for (const [i, { kappa, omega, duration }] of flow.stages.entries()) {
    if (time <= (start + duration) * (1 + ROUNDING) || i === flow.stages.length - 1)
      return kappa.map((rate) => rate * Math.cos(omega * (time - start)));
    start += duration;
  }
  return [];
}

/** Times × paths. */
function valuesOf(
  reading: Reading,
  gradients: readonly ArrayLike<number>[],
  viscosity: number,
): Float64Array {
  const paths = at(gradients, 0).length / GRADIENT_SIZE;
  return Float64Array.from({ length: gradients.length * paths }, (_, place) => {
    const kappa = at(gradients, Math.floor(place / paths));
    const first = (place % paths) * GRADIENT_SIZE;
    return valueOfReading(reading, (component) => {
      const { row, column } = at(COMPONENTS, component);
      return viscosity * (at(kappa, first + 3 * row + column) + at(kappa, first + 3 * column + row));
    });
  });
}

function addTo(target: Float64Array | undefined, values: Float64Array): void {
  target?.forEach((value, i) => (target[i] = value + at(values, i)));
}

/** @param end The time of `final`: 0 for a steady state, or for the end of a period. */
export function addSolvent(
  { time, series, final, paths }: Readout,
  { flow, model, viscosity, end }: { flow: Flow | HistoryFlow; model: Model; viscosity: number; end: number },
): void {
  const isHistory = flow instanceof HistoryFlow;
  const count = isHistory ? flow.paths.count : 1;
  const atOutputs = Array.from(time, (when) => gradientsAt(flow, when));
  const readings = readingsOf(model, isHistory ? [] : flow.readings);
  for (const reading of readings.filter(({ key }) => isOfStress(key) && key in final)) {
    const { key } = reading;
    const atEnd = valuesOf(reading, [gradientsAt(flow, end)], viscosity);
    final[key] = (final[key] ?? NaN) + at(meansOfRows(atEnd, count), 0);
    addTo(paths?.final[key], atEnd);
    if (time.length === 0) continue;
    const earlier = valuesOf(reading, atOutputs, viscosity);
    addTo(series[key], meansOfRows(earlier, count));
    addTo(paths?.series[key], earlier);
  }
  if (isHistory) return;
  const { kappa, omega } = at(flow.stages, 0);
  const ofCycle = {
    lossModulus: omega,
    meanShearStress: omega === 0 ? kappa[1] + kappa[3] : 0,
    meanN1: 2 * (kappa[0] - kappa[4]),
  };
  for (const [key, rate] of Object.entries(ofCycle)) {
    if (key in final) final[key] = (final[key] ?? NaN) + viscosity * rate;
  }
}

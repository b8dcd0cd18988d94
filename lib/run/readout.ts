// A rheometer's measurement, as the keys of a result.
import { cellSizes, type Density } from '../methods/distribution.js';
import { DENSITY_LOOSENESS, mapFinal, type Measurement } from '../methods/measurement.js';
import type { Solution } from '../methods/method.js';
import { at, largestMagnitude } from '../numeric.js';
import type { Distribution, Readout } from '../result.js';
import type { MethodSpec } from './pairing.js';

function distributionOf(density: Density, solution: Solution<MethodSpec>): Distribution {
  const { method, relativeError, densityError } = solution;
  if (method.type !== 'brownian') {
    const ofPeak = relativeError + (densityError ?? DENSITY_LOOSENESS * relativeError);
    return { ...density, error: Number.isFinite(ofPeak) ? ofPeak * largestMagnitude(density.density) : null };
  }
  // Each path counts in its cell and in the opposite one. An empty cell might as well have had one.
  const standardError = cellSizes(density).map((size, i) => {
    const ofOne = 1 / (2 * (method.paths ?? NaN) * size);
    return Math.sqrt(ofOne * Math.max(at(density.density, i), ofOne));
  });
  return { ...density, error: null, standardError };
}

/** Before the end, the relative error is of each tensor's peak. */
function seriesErrorOf(
  measurement: Measurement,
  keys: string[],
  { error = {}, relativeError }: Solution<MethodSpec>,
): Record<string, number> {
  const bounds = mapFinal(measurement, ({ tensor, gain }, key) =>
    Math.max(error[key] ?? NaN, relativeError * gain * at(measurement.peak, tensor)),
  );
  return Object.fromEntries(keys.map((key) => [key, bounds[key] ?? NaN]));
}

export function readoutOf(measurement: Measurement, solution: Solution<MethodSpec>): Readout {
  const { time, isSampled, regime, density } = measurement;
  const final: Readout['final'] = mapFinal(measurement, ({ value }) => value);
  if (regime) Object.assign(final, { regime });
  const standardError = mapFinal(measurement, (quantity) => quantity.standardError);
  const series = measurement.series();
  const hasBounds =
    time.length > 0 && solution.error !== undefined && Number.isFinite(solution.relativeError);
  return {
    time: time.slice(),
    series,
    final,
    error: solution.error ?? {},
    ...(hasBounds && { seriesError: seriesErrorOf(measurement, Object.keys(series), solution) }),
    ...(isSampled && { standardError }),
    ...(density && { distribution: distributionOf(density, solution) }),
  };
}

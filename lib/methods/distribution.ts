// The density at the end of an experiment, on the grids of native/core/density_grid.hpp.
import type { ClosedDensity } from '../models/model.js';
import { observableOf } from '../models/reading.js';
import { at, largestMagnitude, sum } from '../numeric.js';
import type { Distribution } from '../result.js';
import { firstOfEnd, type Measurement } from './measurement.js';
import type { Rheometer } from './rheometer.js';

/** What a case asks for. `cells` lie along a side, or in half a turn. */
export interface DensityRequest {
  cells: number | true;
  dim: number;
  isOfDirections: boolean;
}

export type Density = Omit<Distribution, 'error'>;

/** A histogram needs many paths in each cell. */
const USUAL_CELLS = { smooth: 72, sampled: 24 };
/** A square covers so many deviations of the wider component. */
const DEVIATIONS = 4;

function centres(count: number, first: number, last: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => first + ((i + 0.5) * (last - first)) / count);
}

/** The area of each cell. */
export function cellSizes({ axes, density }: Density): Float64Array {
  const { x, y, azimuth, polar } = axes;
  const columns = x ?? azimuth ?? density;
  const spacing = at(columns, 1) - at(columns, 0);
  return density.map((_, i) =>
    polar
      ? 2 * spacing * Math.sin(spacing / 2) * Math.sin(at(polar, Math.floor(i / columns.length)))
      : spacing ** (y ? 2 : 1),
  );
}

export function gaussianDensity(dim: number): ClosedDensity {
  return {
    reach: Infinity,
    at([xx = 1, yy = 1, , xy = 0]) {
      if (dim === 1) return (x) => Math.exp((-x * x) / (2 * xx)) / Math.sqrt(2 * Math.PI * xx);
      const determinant = xx * yy - xy * xy;
      return (x, y) => {
        const exponent = (yy * x * x - 2 * xy * x * y + xx * y * y) / (2 * determinant);
        return Math.exp(-exponent) / (2 * Math.PI * Math.sqrt(determinant));
      };
    },
  };
}

async function ofConnectors(
  rheometer: Rheometer,
  measurement: Measurement,
  cells: number,
  dim: number,
): Promise<Density> {
  const conformation = measurement.history.subarray(firstOfEnd(measurement) + observableOf(1));
  // Rounded, so that runs at two resolutions share their grid.
  const wanted = DEVIATIONS * Math.sqrt(largestMagnitude(conformation.subarray(0, 2)));
  const { density: closed, settings } = rheometer.setup;
  // A rod, which has no b, has length 1.
  const limit = closed?.reach ?? Math.sqrt(Number(settings['b'] ?? 1));
  const reach = Math.min(limit, 2 ** (Math.ceil(2 * Math.log2(wanted) + 0.1) / 2));
  const x = centres(cells, -reach, reach);
  const count = cells ** Math.min(dim, 2);
  const densityAt = closed?.at(conformation);
  const density = densityAt
    ? Float64Array.from({ length: count }, (_, i) =>
        densityAt(at(x, i % cells), at(x, Math.floor(i / cells))),
      )
    : await rheometer.density({ cells, reach }, count);
  return { axes: dim === 1 ? { x } : { x, y: x.slice() }, density };
}

export async function densityOf(
  rheometer: Rheometer,
  measurement: Measurement,
  request: DensityRequest,
): Promise<Density> {
  const { dim, isOfDirections } = request;
  const cells =
    request.cells === true ? USUAL_CELLS[rheometer.setup.sampling ? 'sampled' : 'smooth'] : request.cells;
  if (!isOfDirections) return ofConnectors(rheometer, measurement, cells, dim);
  const axes = {
    azimuth: centres(2 * cells, 0, 2 * Math.PI),
    ...(dim === 3 && { polar: centres(cells, 0, Math.PI) }),
  };
  return { axes, density: await rheometer.density({ cells }, 2 * cells ** (dim - 1)) };
}

/** A peak that falls between the centres of the cells is missed, or counted as too wide. */
export function densityWarnings(density: Density): string[] {
  const sizes = cellSizes(density);
  const mass = sum(density.density.map((value, i) => value * at(sizes, i)));
  if (Math.abs(mass - 1) < 0.02) return [];
  return [
    `The distribution is too narrow for its grid, over which it sums to ${mass.toPrecision(2)}. More cells in \`distribution\` may resolve it.`,
  ];
}

// The density at the end of an experiment, on the grids of native/core/density_grid.hpp.
import { unexpected } from '../case/validate.js';
import { LIMITS } from '../limits.js';
import { isOfDirections, type ClosedDensity, type Model } from '../models/model.js';
import { observableOf } from '../models/reading.js';
import type { Setup } from '../models/setup.js';
import { at, difference, largestMagnitude, sum } from '../numeric.js';
import { principalsOf } from '../principal.js';
import type { Distribution } from '../result.js';
import { firstOfEnd, type Measurement } from './measurement.js';
import type { Rheometer } from './rheometer.js';

/** What a case asks for. `cells` lie along a side, or in half a turn. */
export interface DensityRequest {
  cells: number | undefined;
  /** Of a grid of connectors. */
  reach: number | undefined;
  isProjected: boolean;
  dim: number;
  isOfDirections: boolean;
}

export type Density = Omit<Distribution, 'error'>;

/** A histogram needs many paths in each cell. */
const USUAL_CELLS = { smooth: 72, sampled: 24 };
/** A square covers so many deviations of the wider component. */
const DEVIATIONS = 4;

export function densityRequest(
  asked: Exclude<Setup['distribution'], false | undefined>,
  model: Model,
): DensityRequest {
  const { cells, reach, project } =
    typeof asked === 'object' ? asked : { cells: asked === true ? undefined : asked };
  const request = {
    cells,
    reach,
    isProjected: project ?? true,
    dim: model.dim,
    isOfDirections: isOfDirections(model),
  };
  if (reach !== undefined && request.isOfDirections)
    throw unexpected('distribution.reach', 'none for directions', reach);
  if (project !== undefined && (request.isOfDirections || model.dim < 3))
    throw unexpected('distribution.project', 'none but for a dumbbell with dim 3', project);
  const sides = request.isProjected ? Math.min(model.dim, 2) : 3;
  const most = at([LIMITS.lineCells, LIMITS.distributionCells, LIMITS.cubeCells], sides - 1);
  if ((cells ?? 0) > most)
    throw unexpected(
      typeof asked === 'object' ? 'distribution.cells' : 'distribution',
      `at most ${most} cells for this grid`,
      cells,
    );
  return request;
}

function centres(count: number, first: number, last: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => first + ((i + 0.5) * (last - first)) / count);
}

/** The area or the volume of each cell. */
export function cellSizes({ axes, density }: Density): Float64Array {
  const { x, y, z, azimuth, polar } = axes;
  const columns = x ?? azimuth ?? density;
  const spacing = at(columns, 1) - at(columns, 0);
  return density.map((_, i) =>
    polar
      ? 2 * spacing * Math.sin(spacing / 2) * Math.sin(at(polar, Math.floor(i / columns.length)))
      : spacing ** (z ? 3 : y ? 2 : 1),
  );
}

export function gaussianDensity(dim: number): Required<ClosedDensity> {
  return {
    reach: Infinity,
    at(conformation) {
      const [xx = 1, yy = 1, , xy = 0] = conformation;
      const [inPlane, inSpace] = [
        principalsOf([xx, yy, 0, xy, 0, 0], Math.min(dim, 2)),
        principalsOf(conformation, dim),
      ];
      return (x, y, z) => {
        let density = 1;
        for (const { value, axis } of z === undefined ? inPlane : inSpace) {
          const along = axis[0] * x + axis[1] * y + axis[2] * (z ?? 0);
          density *= Math.exp((-along * along) / (2 * value)) / Math.sqrt(2 * Math.PI * value);
        }
        return density;
      };
    },
  };
}

function finalConformation(measurement: Measurement): Float64Array {
  const first = firstOfEnd(measurement) + observableOf(1);
  return measurement.history.slice(first, first + observableOf(1));
}

/** @param sides The axes of the grid, each with the centres `x`. */
function onGrid(
  densityAt: (x: number, y: number, z?: number) => number,
  x: Float64Array,
  sides: number,
): Float64Array {
  const placeOf = (cell: number, side: number): number =>
    at(x, Math.floor(cell / x.length ** side) % x.length);
  return Float64Array.from({ length: x.length ** sides }, (_, i) =>
    densityAt(placeOf(i, 0), placeOf(i, 1), sides < 3 ? undefined : placeOf(i, 2)),
  );
}

/** The largest distance of a projected density from the Gaussian with its conformation, over the peak of that. */
export function distanceFromGaussian(measurement: Measurement, dim: number): number {
  const { density, axes } = measurement.density ?? {};
  if (!density || !axes?.x) return 0;
  const densityAt = gaussianDensity(dim).at(finalConformation(measurement));
  return largestMagnitude(difference(density, onGrid(densityAt, axes.x, Math.min(dim, 2)))) / densityAt(0, 0);
}

async function ofConnectors(
  rheometer: Rheometer,
  measurement: Measurement,
  cells: number,
  { dim, isProjected, reach: given }: DensityRequest,
): Promise<Density> {
  const conformation = finalConformation(measurement);
  const sides = isProjected ? Math.min(dim, 2) : dim;
  // Rounded, so that runs at two resolutions share their grid.
  const wanted = DEVIATIONS * Math.sqrt(largestMagnitude(conformation.subarray(0, sides)));
  const { density: closed, settings } = rheometer.setup;
  // A rod, which has no b, has length 1.
  const limit = closed?.reach ?? Math.sqrt(Number(settings['b'] ?? 1));
  const reach = given ?? Math.min(limit, 2 ** (Math.ceil(2 * Math.log2(wanted) + 0.1) / 2));
  const x = centres(cells, -reach, reach);
  const densityAt = closed?.at?.(conformation);
  const density = densityAt
    ? onGrid(densityAt, x, sides)
    : await rheometer.density({ cells, reach, isProjected, conformation }, cells ** sides);
  return { axes: { x, ...(sides > 1 && { y: x.slice() }), ...(sides > 2 && { z: x.slice() }) }, density };
}

export async function densityOf(
  rheometer: Rheometer,
  measurement: Measurement,
  request: DensityRequest,
): Promise<Density> {
  const { dim, cells = USUAL_CELLS[rheometer.setup.sampling ? 'sampled' : 'smooth'] } = request;
  if (!request.isOfDirections) return ofConnectors(rheometer, measurement, cells, request);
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
    `The distribution is too narrow for its grid, or too wide, and sums to ${mass.toPrecision(2)} over it. More cells or another reach in \`distribution\` may resolve it.`,
  ];
}

export function shareGrid(one: Density, other: Density): boolean {
  return one.density.length === other.density.length && one.axes.x?.[0] === other.axes.x?.[0];
}

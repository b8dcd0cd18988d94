// Half a slit in equal cells, each with a shear rate of its own. With no inertia they do not feel one another, so a
// kink is never smoothed, and lies within one cell of its true place (Helzel and Otto, 2006).
import { COMPONENTS } from '../../gradient.js';
import { tensorNames, type Model } from '../../models/model.js';
import { at, clamp, difference, largestMagnitude } from '../../numeric.js';
import type { Channel } from '../channel/channel.js';
import { Matrix, type Modes } from '../channel/modes.js';
import type { Gap } from '../channel/profiles.js';
import type { Survey } from '../resolved/resolved-flow.js';
import { mapTracks } from '../resolved/survey.js';

/** From the middle to the upper wall. */
export const HALF_SLIT: Gap = { from: 0, to: 0.5, width: 1 };

/** Mode k slopes in cell k alone, and is 0 on the wall. */
export function cellModes(cells: number, stations: Float64Array): Modes {
  const size = HALF_SLIT.to / cells;
  const slope = Math.sqrt(cells);
  const ones = new Float64Array(cells).fill(1);
  const sloped = (cell: number, vector: Float64Array): number => slope * at(vector, cell);
  return {
    weights: new Matrix(
      ones.map(() => 1 / cells),
      cells,
    ),
    inertia: ones,
    mean: new Matrix(
      ones.map((_, cell) => (-(cell + 0.5) * size) / slope),
      cells,
    ),
    moment: ones,
    slopes: { rowTimes: sloped, columnTimes: sloped },
    shapesAtStations: {
      rowTimes(station, velocity) {
        const place = at(stations, station) / size;
        return velocity.reduce(
          (total, value, cell) => total - slope * value * size * clamp(cell + 1 - place, 0, 1),
          0,
        );
      },
    },
    interpolation: {
      rowTimes(station, values, first = 0, stride = 1) {
        const place = at(stations, station) / size - 0.5;
        const below = clamp(Math.floor(place), 0, cells - 2);
        const [lower, upper] = [at(values, first + below * stride), at(values, first + (below + 1) * stride)];
        return lower + (place - below) * (upper - lower);
      },
    },
  };
}

/** A kink may be half a cell from where the cells have it, and for two sizes of cell in the same place. */
export function withKinkErrors(survey: Survey, channel: Channel, model: Model): Survey {
  const rates = channel.ratesOf(channel.velocity);
  const ofMean = (values: Float64Array, stride: number): number =>
    largestMagnitude(difference(values.subarray(stride), values.subarray(0, -stride))) / (2 * rates.length);
  const errors = new Map([
    ...tensorNames(model).map(
      (name, i) => [name, ofMean(at(channel.material.tensors, i), COMPONENTS.length)] as const,
    ),
    ...['velocity', 'flowRate'].map((name) => [name, HALF_SLIT.to * ofMean(rates, 1)] as const),
    ['shearRate', ofMean(rates, 1)],
  ]);
  return mapTracks(survey, (track) => ({ ...track, hiddenError: errors.get(track.group) ?? 0 }));
}
